"""One function over a grid of values, as one dataset."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import checks, limits, notices
from . import datasets, signatures
from .times import number_axis

Point = tuple[Hashable, ...]  # a label for each name of the grid

# On these axes, a label that a run lacks has probability 0. On any other it is unknown.
_OUTCOMES = "N", "k", "node", "depth", "m"
_CHANCES = "occupied", "unoccupied", "population", "walker_degree", "degree_share", "density"
# What is needed to repeat a run, beside its model. Where runs differ, it becomes a coordinate.
_SETTINGS = "method", "closure", "seed", "replicates", "n_max"


def sweep(
    function: Callable[..., Any], /, *, progress: bool | None = None, **grid: Iterable[Any]
) -> xr.Dataset:
    """Call a function at every point of a grid, and join what it returns.

    In a result or a law, a size, degree or node that a run does not span has probability 0.
    Anything else that a run lacks, such as a time, is NaN. `Model.from_result` gives the model of
    a run that is picked with ``.sel``, also after saving.

    A run that fails is NaN, and a warning names its point and its error. If the sweep itself
    stops, as on Ctrl-C, the exception's ``finished`` is a dict from points to their results.

    Parameters
    ----------
    function : callable
        It gets one value for each name, by keyword. It returns a Dataset, a DataArray, a DataFrame,
        a number, which becomes the variable ``value``, or a dict of numbers and DataArrays.
    progress : bool, optional
        Whether to show one bar for all the runs. By default it appears after two seconds.
    **grid : sequence or dict
        For each name, its numbers or texts. Give other values, such as networks or rules, as a
        dict from labels to them.

    Returns
    -------
    xarray.Dataset
        With a dimension for each name, in the order given.

    Examples
    --------
    >>> limit = sweep(lambda p_m: long_run(Model("wing", p_m, p_g=1)), p_m=[0.5, 1])
    >>> limit.speed.values.round(3)
    array([0.117, 0.115])
    """
    if not callable(function):
        raise TypeError("function must be callable, such as lambda p_m: simulate(...).")
    if not grid:
        raise TypeError("sweep needs a name and its values, such as p_m=[0.1, 1, 10].")
    axes = {name: _labelled(name, values) for name, values in grid.items()}
    count = math.prod(map(len, axes.values()))
    limits.RUNS.check(count)
    finished: dict[Point, xr.Dataset] = {}
    failed: list[tuple[str, Exception]] = []
    try:
        with notices.progress_bar(count, "runs", progress) as bar, notices.no_further_bars():
            for point in itertools.product(*axes.values()):
                labels = dict(zip(axes, point, strict=True))
                try:
                    run = function(**{name: axes[name][label] for name, label in labels.items()})
                except Exception as error:
                    where = ", ".join(f"{name}={label!r}" for name, label in labels.items())
                    error.add_note(f"Raised by the sweep's function at {where}.")
                    failed.append((where, error))
                else:
                    finished[point] = _as_dataset(run, axes)
                    if len(finished) == 1:
                        _check_size(finished[point], count)
                bar.update()
        if not finished:
            raise failed[0][1]
        joined = _joined(finished, axes)
        if failed:
            told = " ".join(f"At {where}: {error!r}." for where, error in failed[:5])
            notices.warn(f"{len(failed)} of {count} runs failed, and are NaN. {told}")
    except BaseException as error:
        vars(error)["finished"] = finished
        raise
    return joined


def _labelled(name: str, values: Any) -> dict[Hashable, Any]:
    """One name's values, under labels that a file can hold: all numbers, or all texts."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise TypeError(f"{name} must be a list of values. For one, write {name}=[{values!r:.40}].")
    if isinstance(values, Mapping):
        labels, values = list(values), list(values.values())
    else:
        labels = values = [x.item() if getattr(x, "shape", None) == () else x for x in values]
    if not all(isinstance(label, Real | str | None) for label in labels):
        raise TypeError(
            f"{name} must hold numbers or texts. Give other values a label each, as in "
            f"{name}={{'first': ..., 'second': ...}}."
        )
    if not all(isinstance(label, Real) for label in labels):
        labels = list(map(str, labels))
    if not labels or not _axis(name, labels).is_unique:
        raise ValueError(f"{name} must hold at least one value, and each only once.")
    return dict(zip(labels, values, strict=True))


def _axis(name: str, labels: list[Any]) -> pd.Index:
    array = _array(labels)
    if array.dtype.kind == "f" and np.isfinite(array).all():
        return number_axis(array, name)
    return pd.Index(array, array.dtype, name=name)


def _as_dataset(run: Any, names: Iterable[str]) -> xr.Dataset:
    run = run.to_xarray() if hasattr(run, "to_xarray") else run
    if isinstance(run, xr.DataArray):
        run = run.to_dataset(name=run.name or "value").assign_attrs(run.attrs)
    if not isinstance(run, xr.Dataset):
        parts = run if isinstance(run, Mapping) else {"value": run}
        run = xr.Dataset({name: _as_variable(part) for name, part in parts.items()})
    for name in {*names} & {*run.dims, *run.data_vars}:
        raise ValueError(f"The results have their own {name}. Give the sweep's another name.")
    run = run.drop_encoding().drop_vars(names, errors="ignore")
    # Axes of different lengths can be joined only by their labels.
    run.coords.update({axis: range(n) for axis, n in run.sizes.items() if axis not in run.coords})
    if (
        "t" in run.dims
        and run.t.dtype.kind == "f"
        and (run.t != (t := checks.rounded(run.t))).any()
    ):
        run = run.assign_coords(t=t)  # as from an older file
    return run


def _as_variable(part: Any) -> xr.DataArray:
    if isinstance(part, xr.DataArray):
        return part.reset_coords(drop=True)  # such as the k at which each was picked
    if isinstance(part, Real | np.bool_) or getattr(part, "shape", None) == ():
        return xr.DataArray(part)
    raise TypeError(
        "function must return a Dataset, a DataArray, a DataFrame, a number, or a dict of numbers "
        f"and DataArrays, but gave a {type(part).__name__}."
    )


def _check_size(run: xr.Dataset, count: int) -> None:
    cells = max((values.size for values in run.values()), default=0)
    cure = "Sweep fewer points, or return less, such as a summary or its walker_degree."
    limits.VALUES.check(cells * count, cure=cure)


def _joined(finished: Mapping[Point, xr.Dataset], axes: Mapping[str, Mapping]) -> xr.Dataset:
    points = list(itertools.product(*axes.values()))
    runs = _padded(list(finished.values()), len(points))
    attrs = signatures.shared([run.attrs for run in runs])
    joined = xr.concat(
        runs, "_run", "all", "different", "equals", join="outer", combine_attrs="drop_conflicts"
    )
    own = {
        name: [run.attrs.get(name, "") for run in runs] for name in _SETTINGS if name not in attrs
    }
    own[signatures.COORDINATE] = [signatures.name(run.attrs) for run in runs]
    for name, values in own.items():
        if any(value != "" for value in values) and name not in {*axes, *joined.variables}:
            numbers = all(isinstance(value, Real) for value in values if value != "")
            values = [np.nan if numbers and value == "" else value for value in values]
            joined.coords[name] = "_run", _array(values)

    # Over the grid: each point's place among the runs. One that failed takes a blank at their end.
    place = {point: i for i, point in enumerate(finished)}
    at = np.reshape([place.get(point, len(runs)) for point in points], [*map(len, axes.values())])
    if len(runs) < len(points):
        blank = {name: "" for name, x in joined.variables.items() if x.dtype.kind in "OU"}
        joined = joined.assign_coords(_run=range(len(runs)))
        joined = joined.reindex(_run=range(len(runs) + 1), fill_value=blank).drop_vars("_run")
    joined = joined.isel(_run=xr.Variable(tuple(axes), at))
    joined = joined.assign_coords(
        {name: _axis(name, list(labels)) for name, labels in axes.items()}
    )
    joined.attrs = attrs
    return datasets.storable(joined)


def _array(values: list[Any]) -> np.ndarray:
    """Texts are objects, for an array of a fixed width would cut a longer one that is added."""
    array = np.array(values)
    return array.astype(object) if array.dtype.kind == "U" else array


def _padded(runs: list[xr.Dataset], count: int) -> list[xr.Dataset]:
    """The runs, on the same sizes, degrees and other outcomes."""
    shapes = {(str(x).replace("_count", ""), frozenset(run[x].dims)) for run in runs for x in run}
    if len(shapes) > len(dict(shapes)):
        raise ValueError("The runs are over different axes. Give all the same by= and summary=.")
    if len({run.node.dtype.kind == "i" for run in runs if "node" in run.dims}) > 1:
        runs = [run.assign_coords(node=_array(run.node.astype(str).values)) for run in runs]
    outcomes = xr.align(*(run.drop_vars(list(run)) for run in runs), join="outer")[0]
    _check_size(runs[0].reindex_like(outcomes), count)
    spanned = {axis: outcomes[axis] for axis in _OUTCOMES if axis in outcomes.dims}
    names = {name for run in runs for name in run}
    zeros = {x: 0 for x in names if all(_is_chance(run, x) for run in runs if x in run)}
    return [
        run.reindex({axis: spanned[axis] for axis in {*spanned} & {*run.dims}}, fill_value=zeros)
        for run in runs
    ]


def _is_chance(run: xr.Dataset, name: Hashable) -> bool:
    """Whether a variable is 0 beyond its outcomes: a result's own, or a law that sums to 1."""
    ours, values = str(name).startswith(_CHANCES), run[name]
    if (ours and "lost" in run) or values.dtype.kind != "f":
        return ours
    excess = values.sum([axis for axis in _OUTCOMES if axis in values.dims]) - 1
    # A running sum keeps the name of its law, but passes 1.
    return bool(((excess if ours else abs(excess)) < 1e-3).all())
