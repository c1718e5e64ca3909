"""The fit of the model to an observed growth, beside its rivals with no walker."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import checks, notices
from ..model import Model
from ..model.rules import Growth
from ..networks import Arrivals, from_edges
from ..simulation.engine.compiler import announced
from . import regrowth
from .draws import Observed
from .likelihood import RANGES, follow, observed
from .search import CHANCE, ENDLESS, Search

_PASSES = 500  # about what a fit takes
_FEW = 30  # arrivals, under which the intervals are rough
# Each rival is `_by_recency` with some parameters held.
_RIVALS: dict[str, dict[int, float]] = {
    "uniform": {0: 0, 1: 0, 2: 0},
    "preferential": {0: 0, 1: 0},
    "recency": {},
}


def fit(
    seen: Arrivals | Sequence[Arrivals],
    *,
    p_m: float | None = None,
    at_walker: float | None = None,
    preferential: float | None = None,
    progress: bool | None = None,
) -> "Fit":
    """The parameters that make an observed growth most likely, and how rules with no walker do.

    Parameters
    ----------
    seen : result of `read_arrivals`, or a list of them
        Those in a list share the parameters.
    p_m, at_walker, preferential : float, optional
        A value to hold the walker's model at, as in `log_likelihood`. The rivals stay free.
    progress : bool, optional
        As in `simulate`.

    Returns
    -------
    Fit
        Print it for a summary. Its ``estimates`` has each parameter's ``estimate``, and the
        ``low`` and ``high`` ends of its 95% profile interval. Where that is the whole range, the
        estimate means nothing. A ``p_m`` of 1e9 stands for infinity.

        Its ``rivals`` has each rule's ``log_likelihood``, number of ``parameters`` and ``aic``,
        of which the lowest is best. In "recency" the place of the walker's node is taken by the
        j-th youngest, with j geometric. Its ``check`` tests the fit, and its ``model`` carries on.

    Examples
    --------
    >>> found = fit(read_arrivals(history(Model("wing", p_m=3, p_g=1), t=300, seed=1)))
    >>> found.rivals.aic.idxmin()
    'walker'
    >>> bool(found.estimates.low.p_m < 3 < found.estimates.high.p_m)
    True
    """
    given = enumerate(zip(RANGES, (p_m, at_walker, preferential), strict=True))
    fixed = {j: checks.real(name, x, RANGES[name]) for j, (name, x) in given if x is not None}
    networks = observed(seen, _PASSES)
    choices = sum(int(((one.d > 0) & (one.d < one.N)).sum()) for one in networks)
    if not choices:
        raise ValueError("seen has no newcomer with a choice of links. Give more arrivals.")
    if choices < _FEW:
        notices.warn(f"Only {choices} newcomers had a choice of links, so the intervals are rough.")
    scales = 0.3 / choices, 30.0 * max(one.size for one in networks)

    with notices.progress_bar(None, "passes", progress) as bar, announced(progress):

        def walker(p_m: float, a: float, phi: float) -> np.ndarray:
            bar.update()
            return np.concatenate([follow(one, p_m, a, phi)[0] for one in networks])

        search = Search(walker, fixed, *scales)
        if search.best == -np.inf:
            held = ", ".join(f"{list(RANGES)[j]}={x:g}" for j, x in fixed.items())
            raise ValueError(f"This growth is impossible with {held}. Hold fewer parameters.")
        ends = search.intervals()
        recent = partial(_by_recency, networks)
        searches = {name: Search(recent, held, *scales) for name, held in _RIVALS.items()}

    values = search.values(search.top)
    ends = np.column_stack([np.minimum(ends[:, 0], values), np.maximum(ends[:, 1], values)])
    if 0 not in fixed and ends[0, 1] == ENDLESS:
        ends[0, 1] = np.inf
    estimates = pd.DataFrame(np.c_[values, ends], list(RANGES), ["estimate", "low", "high"])
    rows = {name: (x.best, len(x.free)) for name, x in (searches | {"walker": search}).items()}
    rivals = pd.DataFrame.from_dict(rows, "index", columns=["log_likelihood", "parameters"])
    rivals["aic"] = 2 * (rivals.parameters - rivals.log_likelihood)
    tops = {name: x.values(x.top) for name, x in searches.items()}
    return Fit(estimates, rivals, networks, [list(RANGES)[j] for j in fixed], tops)


def _by_recency(networks: list[Observed], age: float, share: float, phi: float) -> np.ndarray:
    """Eq. `filter-weigh`, with a geometric law of the mean `age` in place of the walker's."""
    decay, found = np.log1p(1 / max(age, 1e-300)), []
    for one in networks:
        (alone, given), N = one.chances(phi), one.news
        law = np.log(np.expm1(-decay) / np.expm1(-decay * N)) - decay * (N - 1 - one.olds)
        with np.errstate(divide="ignore"):
            terms = np.log1p(-share) + alone
            np.logaddexp.at(terms, N, np.log(share) + law + given)
        found.append(terms[one.n0 :][one.d > 0])
    return np.concatenate(found)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` returns."""

    estimates: pd.DataFrame
    rivals: pd.DataFrame
    _networks: list[Observed]
    _fixed: list[str]
    _tops: dict[str, list[float]]  # the rivals' own parameters

    def check(
        self, seed: int | None = None, *, replicates: int = 200, progress: bool | None = None
    ) -> pd.DataFrame:
        """Grow the networks again by the fitted walker, with the observed numbers of links.

        Returns
        -------
        pandas.DataFrame
            Its rows are the number of leaves, the largest degree, the mean depth, and the
            clustering, which is the share of paths of two links that a third closes. Beside the
            ``observed`` value are the ``regrown`` mean, the ``low`` and ``high`` ends of the middle
            99%, and a ``verdict`` on the regrown ones. ``attrs["seed"]`` repeats it.
        """
        seed, networks = checks.seed(seed), self._networks
        replicates = checks.whole("replicates", replicates, 200)  # fewer have no middle 99%
        observed([one.seen for one in networks], replicates, "Or lower replicates.")
        rng, (p_m, a, phi), regrown = np.random.default_rng(seed), self.estimates.estimate, []
        with notices.progress_bar(replicates, "replicates", progress) as bar, announced(progress):
            for _ in range(replicates):
                olds = [regrowth.regrow(one, p_m, a, phi, rng) for one in networks]
                regrown.append(regrowth.statistics(networks, olds))
                bar.update()
        seen = regrowth.statistics(networks, [one.olds for one in networks])
        table = regrowth.compare(seen, np.array(regrown))
        table.attrs["seed"] = seed
        return table

    def model(self, seed: int | None = None, *, which: int | None = None) -> Model:
        """A `Model` that starts where the observed network ends, with time counted in arrivals.

        The walker's node is drawn, with `seed`, from its law given the data. A newcomer's number
        of links is drawn from those observed. Newcomers with none are left out, and `p_g` is the
        share of the rest. If a list was fitted, `which` is the position of the one to carry on.
        """
        last = len(self._networks) - 1
        position = 0 if which is None else checks.whole("which", which, 0)
        if position > last or (which is None and last):
            raise ValueError(f"which must say which network to carry on, from 0 to {last}.")
        one, (p_m, a, phi) = self._networks[position], self.estimates.estimate
        law = follow(one, p_m, a, phi)[1]
        node = np.random.default_rng(checks.seed(seed)).choice(one.size, p=law / law.sum())
        if self.estimates.high.p_m == np.inf:
            p_m = min(p_m, 30.0 * one.size) if a else 1.0
            notices.warn(f"The data set no upper bound on p_m. This model takes {p_m:.3g}.")
        if (best := self.rivals.aic.idxmin()) != "walker":
            notices.warn(f"This is the walker's model, but the rival {best!r} fits better.")
        d = np.concatenate([each.d for each in self._networks])
        degrees, counts = np.unique(d[d > 0], return_counts=True)
        degree = degrees[0]
        if len(degrees) > 1:
            from scipy import stats  # which is slow to import

            degree = stats.rv_discrete(values=(degrees, counts / counts.sum()))
        start = from_edges(one.seen.labels, np.column_stack([one.news, one.olds]))
        rule = Growth(degree, a, phi)
        return Model(rule, p_m, (d > 0).mean(), start=start, walker=start.labels[node])

    def _described(self, name: str) -> str:
        estimate, low, high = self.estimates.loc[name]
        if name in self._fixed:
            return f"held at {estimate:g}"
        if high == np.inf and low:
            return f"not settled, but at least {low:.3g}"
        if high == np.inf or (name != "p_m" and high - low > 0.9):
            return "not settled by the data"
        return f"{estimate:.3g} ({low:.3g} to {high:.3g})"

    def __repr__(self) -> str:
        aic, heights, tops = self.rivals.aic.sort_values(), self.rivals.log_likelihood, self._tops
        (best, second), lead = aic.index[:2], aic.iloc[1] - aic.iloc[0]
        lines = [f"Best by AIC: {best}, {lead:.1f} ahead of {second}."]
        if best != "walker":
            lines.append(f"The data do not call for {'this' if self._fixed else 'a'} walker.")
        elif heights.walker < heights.drop("walker").max() + CHANCE:
            lines.append("So small a lead can be chance, and does not show a walker.")
        else:
            lines.append("To see whether the best is also good, call check().")
        arrivals = sum(len(one.N) for one in self._networks)
        if tied := sum(one.seen.tied * len(one.N) for one in self._networks) / arrivals:
            lines.append(f"The fit rests on the order, and {100 * tied:.3g}% of times are tied.")
        if apart := sum(one.cut_off() for one in self._networks) / arrivals:
            lines.append(f"The walker cannot reach {100 * apart:.3g}% of the newcomers.")
            lines.append("To give each part a walker, fit a list of the parts.")
        age, share, _ = tops["recency"]
        notes = {
            "preferential": f", at a weight of {tops['preferential'][2]:.2f}",
            "recency": f", at a share of {share:.2f}" + f" and age {age:.1f}" * (share > 0),
        }
        lines.append(f"Log-likelihoods of {arrivals} arrivals:")
        for name, value in heights.items():
            lines.append(f"  {name}: {value:.2f}{notes.get(name, '')}")
        lines.append("The best walker, with 95% intervals:")
        return "\n".join(lines + [f"  {name}: {self._described(name)}" for name in RANGES])
