"""The top of a likelihood, and profile intervals around it.

There are three parameters: a scale from 0 to ∞, such as p_m, and two shares from 0 to 1. The search
takes the scale by a logarithm that is cut off where the data stop telling values apart. So a point
lies in a finite box, and 0 and ∞ are faces of it like any other.
"""

from collections.abc import Callable, Mapping

import numpy as np
import scipy  # which loads `optimize` only when it is used

ENDLESS = 1e9  # stands for an infinite scale
CHANCE = 5.0  # a lead that chance gives once in 100 times, or less: benchmarks/intervals.py
_DROP = 1.920729  # how far down a 95% interval reaches: half of that quantile of χ²
_NUDGE = 1e-6


class Search:
    """`terms` gives each arrival's log chance. `fixed` maps a parameter's position to its value."""

    def __init__(
        self,
        terms: Callable[..., np.ndarray],
        fixed: Mapping[int, float],
        least: float,
        most: float,
    ) -> None:
        self.terms, self.fixed, self.least, self.most = terms, fixed, least, most
        self.free = [j for j in range(3) if j not in fixed]
        self.low, self.high = np.array([np.log(least), 0, 0]), np.array([np.log(most), 1, 1])
        self.top, self.best = np.full(3, 0.5), -np.inf
        # A fast walker is a ridge, and a climb that begins on it stays there. So climb the shares
        # at each of many scales, the most hopeful first, and then go on from every crest.
        count = int((self.high - self.low)[0] / 1.75) + 2 if 0 in self.free else 1
        row = [np.array([x, 0.5, 0.5]) for x in np.linspace(self.low[0] + 1, self.high[0], count)]
        heights = np.array([self._at(point).sum() for point in row])
        for i in np.argsort(-heights):
            row[i], heights[i] = self._climb(row[i], held=0, slack=0.05)
        around = np.pad(heights, 1, constant_values=-np.inf)
        crests = np.flatnonzero((heights > around[:-2] + 1e-9) & (heights >= around[2:] - 1e-9))
        self.seeds = [self._climb(row[i], slack=0.01) for i in crests[np.argsort(-heights[crests])]]
        self.seeds += [(row[i], heights[i]) for i in (0, -1)]
        self._climb(self.top)

    def values(self, point: np.ndarray) -> list[float]:
        """The parameters at a point."""
        above = self.least * np.expm1(point[0] - self.low[0])
        scale = min(above / max(-np.expm1(point[0] - self.high[0]), 1e-100), ENDLESS)
        return [float(self.fixed.get(j, x)) for j, x in enumerate([scale, *point[1:]])]

    def _at(self, point: np.ndarray) -> np.ndarray:
        terms = self.terms(*self.values(point))
        if terms.sum() > self.best:
            self.top, self.best = point, terms.sum()
        return terms

    def _scores(self, point: np.ndarray, terms: np.ndarray, axes: list[int]) -> np.ndarray:
        """Over (arrival, axis): slopes. A last row for each axis steadies one that is flat."""
        nudges = np.diag(np.where(point + _NUDGE < self.high, _NUDGE, -_NUDGE))
        slopes = [(self._at(point + nudges[j]) - terms) / nudges[j, j] for j in axes]
        return np.vstack([np.transpose(slopes), 0.02 * np.eye(len(axes))])

    def _climb(
        self, point: np.ndarray, held: int | None = None, slack: float = 0.002
    ) -> tuple[np.ndarray, float]:
        """The top of this hill, and its height, to within `slack` of its distance below the best.

        The arrivals' slopes are uncorrelated, so their squares estimate the curvature, and Newton's
        step is a least-squares fit of them to 1.
        """
        axes, terms = [j for j in self.free if j != held], self._at(point)
        while axes and (height := terms.sum()) > -np.inf:
            scores, step = self._scores(point, terms, axes), np.zeros(3)
            ones = np.append(np.ones(len(terms)), np.zeros(len(axes)))
            room = (self.low - point)[axes], (self.high - point)[axes]
            step[axes] = scipy.optimize.lsq_linear(scores, ones, room, "bvls").x
            slope, enough = ones @ scores @ step[axes], 1e-5 + slack * (self.best - height)
            origin, length = point, 1.0
            while length * slope > enough / 10:
                trial = (origin + length * step).clip(self.low, self.high)
                gain = (tried := self._at(trial)).sum() - height
                if better := tried.sum() > terms.sum():
                    point, terms = trial, tried
                # The top of the parabola through what is known, as a multiple of this length.
                ratio = 0.5 / np.clip(1 - gain / (length * slope), 0.125, 5)
                if point is not origin and (not better or 0.7 < ratio < 1.5):
                    break
                length *= ratio
            if terms.sum() - height < enough:
                break
        return point, terms.sum()

    def intervals(self) -> np.ndarray:
        """Over (parameter, end): the least and the most that are not far less likely."""
        while True:
            best, ends, level = self.best, np.array([self.top, self.top]), self.best - _DROP
            # With a share of 0 the scale means nothing, and χ² does not hold. So a top that chance
            # could have raised is not believed, and the drop is from the best without that share.
            if self.free[:2] == [0, 1]:
                without = self._climb(self.top * [1, 0, 1], held=1)[1]
                level = without - _DROP if without > best - CHANCE else level
            seeds = [self.top] + [x for x, height in self.seeds if height > level]
            # Seeds that reached the same crest count once.
            seeds = list({round(x[0]): x for x in reversed(seeds)}.values())
            if self.free:
                scores = self._scores(self.top, self._at(self.top), self.free)
                strides = np.sqrt(2 * (best - level) * np.linalg.pinv(scores.T @ scores).diagonal())
                for j, stride in zip(self.free, strides, strict=True):
                    for end, sign in zip(ends, (-1, 1), strict=True):
                        for seed in sorted(seeds, key=lambda x: -sign * x[j]):
                            end[j] = self._reach(seed, j, end[j], sign * stride, best - level)
            if self.best < best + 0.01:
                return np.transpose([self.values(end) for end in ends])
            self._climb(self.top)

    def _reach(self, seed: np.ndarray, j: int, known: float, stride: float, drop: float) -> float:
        """How far past `known` parameter j can go from `seed`, with the others at their best."""
        face, found = (self.high if stride > 0 else self.low)[j], {}

        def excess(x: float) -> float:
            nonlocal seed
            if x not in found:
                point, height = self._climb(np.where(np.arange(3) == j, x, seed), held=j)
                found[x] = min(np.sqrt(self.best - height), 10) - np.sqrt(drop)
                seed = point if found[x] < 0.7 else seed
            return found[x] * (abs(found[x]) > 0.005)  # near enough ends the search

        inside = max(known, seed[j]) if stride > 0 else min(known, seed[j])
        if inside == face or excess(inside) >= 0:
            return inside
        while excess(x := np.clip(inside + stride, self.low[j], self.high[j])) < 0 and x != face:
            inside, stride = x, 2 * stride
        if excess(x) <= 0:
            return x
        return scipy.optimize.brentq(excess, inside, x, xtol=1e-4 * abs(stride))
