"""The model of a run that is picked from several.

After `sweep`, a coordinate names its signature. The rest of this file serves runs that a user
joined with xarray. With `combine_attrs="drop_conflicts"` every signature is kept, and a run is
known by its values. Otherwise only the first run's is, and any other is noticed by not fitting.
"""

import json
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import checks, notices
from ..model.rules import RULES
from .provenance import LONG, NAMED, RECORDED
from .signatures import COORDINATE, Attributes, as_dataset, main, read

_AXES = {"t", "N", "k", "node", "depth", "m", "replicate"}
_OF_THE_METHOD = {"seed", "replicates", "n_max", "by", "closure", "method", "route"}
_UNWRITTEN = {"walkers": 1, "p_b": 0, "p_d": 0, "preferential": 0}
_CURE = (
    "Take the model from the run as it was made. Or keep the model of each new run, with sweep or "
    "by joining with combine_attrs='drop_conflicts'."
)


@dataclass
class _Signature:
    model: dict[str, Any]  # a long value stands here as the name of its attribute
    times: list[float] | None = None
    sample: dict[str, Any] | None = None

    def allows(self, name: str, value: Any) -> bool:
        """Whether a coordinate that is named for an argument could be this run's.

        One that cannot be that argument, such as a number beside a function, is only a label.
        """
        ours = self.model.get(name, _UNWRITTEN.get(name))
        if name == "rule":
            return str(value).lower() == ours or str(value).lower() not in RULES
        if name == "walker":
            return ours == value or str(ours) == str(value)
        if ours is None:
            return False
        numbers = isinstance(ours, Real) and isinstance(value, Real)
        return not numbers or bool(np.isclose(ours, value, 1e-7, 0))

    def spans(self, result: xr.Dataset) -> xr.Variable:
        """Over the result's times: whether this run has each."""
        if self.times is None or "t" not in result.coords:
            return xr.Variable((), True)
        t = result.t
        return xr.Variable(t.dims, np.isin(checks.rounded(t), _as_times(self.times, t.dtype)))

    def agrees(self, result: xr.Dataset) -> xr.Variable:
        """Over the result's runs: whether each has the sampled values, as far as they are left."""
        if not self.sample or not set(self.sample) <= set(result.variables):
            return xr.Variable((), True)
        (name,) = set(self.sample) - _AXES
        at = {}
        for axis in _AXES & set(self.sample):
            held = np.atleast_1d(result[axis].values)
            wanted = np.array(self.sample[axis], object, ndmin=1)
            if axis == "t":
                held, wanted = checks.rounded(held), _as_times(wanted, held.dtype)
            places = {label: i for i, label in enumerate(held.tolist())}
            at[axis] = np.array([places.get(label, -1) for label in wanted.tolist()])
        left = np.min(list(at.values()), axis=0) >= 0
        cells = {axis: xr.Variable("cell", i[left]) for axis, i in at.items()}
        found = result[name].variable.isel(cells, missing_dims="ignore").compute()
        expected = xr.Variable("cell", np.atleast_1d(self.sample[name])[left])
        tolerance = 1e-6 if found.dtype == np.float32 else 1e-12
        return (abs(found - expected) <= tolerance * abs(expected)).all("cell")


def _as_times(times: ArrayLike, precision: np.dtype) -> np.ndarray:
    return checks.rounded(np.array(times, precision))


def models(result: xr.Dataset | xr.DataArray) -> list[dict[str, Any]]:
    """The attributes of the model of each run that `result` may hold."""
    attrs = getattr(result, "attrs", {})
    found = read(attrs)
    if found and COORDINATE in result.coords:
        names = set(result[COORDINATE].values.ravel().tolist())
        if names <= set(found):
            return [_filled(found[name]["model"], attrs) for name in sorted(names)]
        if names == {""}:
            raise ValueError("result records no model, since its run failed. Pick another.")
    signatures = [_Signature(**one) for one in found.values()] or _from_older_release(attrs)
    return _by_values(signatures, as_dataset(result).assign_attrs(attrs))


def _by_values(signatures: list[_Signature], result: xr.Dataset) -> list[dict[str, Any]]:
    named, labels = _coordinates(result)

    fitting, covered = {}, xr.Variable((), False)
    for signature in signatures:
        if all(signature.allows(*item) for item in named.items()):
            fits = signature.spans(result) & signature.agrees(result)
            covered = covered | fits
            if fits.any():
                fitting[str(signature.model)] = signature.model
    if fitting and not covered.all():
        # A time at which a run is all padding needs no signature.
        values = result.variables[main(result)]
        covered = covered | ~(values > 0).any(list(set(values.dims) & _AXES - {"t"}))
    known = bool(fitting and covered.all())
    # With one signature, a run that has the first run's values would pass for it.
    if known and (len(read(result.attrs)) > 1 or not labels):
        return [_filled(model, result.attrs) for model in fitting.values()]
    return [_guess(signatures, result, named, labels, known)]


def _from_older_release(attrs: Attributes) -> list[_Signature]:
    """Release 0.1 wrote no signature, and 0.2 only a sample of one value."""
    if not {"rule", "p_m", "p_g", "n0"} & set(attrs):
        raise ValueError("result records no model. Pass a Dataset from simulate, solve or exact.")
    model = {name: name if name in LONG else attrs[name] for name in RECORDED if name in attrs}
    samples = [json.loads(attrs[name]) for name in attrs if str(name).startswith("sample_t")]
    joined = not samples and attrs.get("version") != "0.1.0" and "by" in attrs
    unlinked = not samples and "start_nodes" in attrs and "start_edges" not in attrs
    if (joined and attrs.get("method") != "fcng_density") or (unlinked and attrs.get("n0") != 1):
        notices.warn(
            "result is from an older release, and a join may have dropped a part of its model, "
            "such as the start or its links. Check the model."
        )
    return [_Signature(model, None, sample) for sample in samples or [None]]


def _filled(model: dict[str, Any], attrs: Attributes) -> dict[str, Any]:
    """A signature's model with its long values, if nothing is missing."""
    long = {name: attrs[model[name]] for name in LONG & set(model) if model[name] in attrs}
    needed = {"rule", "p_m", "p_g", "n0"}
    needed |= {"degree", "at_walker"} if model.get("rule") == "custom" else set()
    needed |= {"walkers", "p_b", "p_d"} if model.get("format") == 2 else set()
    if missing := needed - set(model) | LONG & set(model) - set(long):
        raise ValueError(f"Cannot tell {min(missing)}, which result does not record. {_CURE}")
    return model | long


def _coordinates(result: xr.Dataset) -> tuple[dict[str, Any], list[str]]:
    """The coordinates named for an argument of the model, and other signs of a sweep."""
    named, labels = {}, set(map(str, result.dims)) - _AXES - set(NAMED)
    for name, coordinate in result.coords.items():
        if name in NAMED:
            if len(values := set(coordinate.values.ravel().tolist())) != 1:
                raise ValueError(
                    f"result holds runs with several {name}. Pick one with .sel({name}=)."
                )
            named[str(name)] = values.pop()
        elif not {name, *coordinate.dims} & _AXES and not (
            name in _OF_THE_METHOD and np.array_equal(coordinate, result.attrs.get(name, ()))
        ):
            labels.add(str(name))
    return named, sorted(labels)


def _guess(
    signatures: list[_Signature],
    result: xr.Dataset,
    named: dict[str, Any],
    labels: list[str],
    fits: bool,
) -> dict[str, Any]:
    """The model of a run whose signature is in doubt: with a warning, or not at all.

    Coordinates give what they are named for, and the signatures the rest, if they agree on it.
    """
    first = signatures[0]
    swept = {name: value for name, value in named.items() if not first.allows(name, value)}
    model = _filled(first.model | swept, result.attrs)
    if unknown := [name for name in labels if name not in _OF_THE_METHOD]:
        doubt = f"Cannot tell what {unknown[0]!r} changes in the model of result. {_CURE}"
        if not fits:
            raise ValueError(doubt)
        notices.warn(f"{doubt} If it is only a label, call .drop_vars({unknown[0]!r}) on one run.")
        return model
    unsure = {name for other in signatures for name, _ in other.model.items() ^ first.model.items()}
    unsure -= {*named, "format"}
    if "walkers" in swept and {"walker", "walker_nodes"} & set(model):
        unsure.add("where the walkers start")
    if "p_g_values" in model:
        unsure.add("the function p_g")
    if ("seed" in labels or "n0" in swept) and "start_nodes" in model:
        unsure.add("the start, which may differ between the runs")
    if not (swept or labels or len(signatures) > 1 or first.agrees(result).all()):
        unsure.add("the model, since the values are not those of the run that result records")
    if unsure:
        raise ValueError(f"Cannot tell {min(unsure)}. {_CURE}")
    taken = f"{' and '.join(swept)} from the coordinates and the rest" if swept else "it"
    notices.warn(
        f"result keeps no record of this run's model, so this takes {taken} from the attributes, "
        f"which may be the first run's. {_CURE}"
    )
    return model
