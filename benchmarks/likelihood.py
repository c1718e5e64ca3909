"""`log_likelihood` against one SciPy sparse solve for each arrival, and the cost of a fit.

Running this file writes likelihood.json for inference.md, in processor seconds. It takes about
three minutes.
"""

import itertools
import json
import platform
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import growwalk as gw
from intervals import grown


def in_any_order(weights: np.ndarray, left: float) -> float:
    orders = np.array(list(itertools.permutations(weights)))
    return (orders / (left - orders.cumsum(axis=1) + orders)).prod(axis=1).sum()


def with_scipy(seen: Any, p_m: float, a: float, phi: float) -> float:
    """The filter for a connected network."""
    size = len(seen.labels)
    news = np.repeat(np.arange(seen.n0, size), np.diff(seen.first))
    ends = np.vstack([seen.start_edges, np.column_stack([news, seen.links])]).astype(np.int32)
    final = sparse.csc_array((np.ones(len(ends)), tuple(ends.T)), (size, size))
    final, law, total = (final + final.T).tocsc(), np.full(seen.n0, 1 / seen.n0), 0.0
    for N, links in enumerate(np.split(seen.links, seen.first[1:-1]), seen.n0):
        k = (A := final[:N, :N]).sum(axis=0)
        matrix = sparse.diags_array((1 + p_m) * k, format="csc") - p_m * A
        law = k * spsolve(matrix, law, "MMD_AT_PLUS_A")  # quicker here than the default order
        weights = phi * k[links] / k.sum() + (1 - phi) / N
        chance = np.full(N, (1 - a) * in_any_order(weights, 1))
        for i, old in enumerate(links):
            chance[old] += a * in_any_order(np.delete(weights, i), 1 - weights[i])
        total += np.log(law @ chance)
        law = np.append(law * chance / (law @ chance), 0)
    return total


def timed(call: Callable[[], Any], rounds: int = 1) -> tuple[float, Any]:
    seconds = []
    for _ in range(rounds):
        began, value = time.process_time(), call()
        seconds.append(time.process_time() - began)
    return round(min(seconds), 5), value


def against_scipy(links: int, p_m: float) -> dict[str, float]:
    point = p_m, 0.5, 0.5
    seen = grown(1500, *point, links, seed=1, n0=links + 1)
    ours, value = timed(partial(gw.log_likelihood, seen, *point), 5)
    theirs, expected = timed(partial(with_scipy, seen, *point))
    error = abs(value / expected - 1)
    return {"links": links, "p_m": p_m, "ours": ours, "SciPy": theirs, "error": error}


def fitted(size: int, links: int, *point: float) -> dict[str, Any]:
    seen = grown(size, point[0], point[1], point[2], links, seed=1, n0=5)
    seconds, _ = timed(partial(gw.fit, seen, progress=False))
    return {"size": size, "links": links, "truth": point, "seconds": seconds}


if __name__ == "__main__":
    # With no walker the surface is flat, and takes the most passes.
    points = (2, 0.5, 0.5), (1, 0, 0.5)
    found = {
        "machine": f"{platform.system()} on {platform.machine()}",
        "likelihood": [against_scipy(links, p_m) for links in (1, 3) for p_m in (2, 100)],
        "fit": [fitted(size, 1, *point) for size in (1000, 10_000) for point in points]
        + [fitted(1000, 3, *points[0])],
    }
    Path(__file__).with_suffix(".json").write_text(json.dumps(found, indent=1) + "\n", "utf-8")
