"""A result's axis of times.

Its values are rounded, by `checks.rounded`, so that results align in arithmetic, in a join and
after saving. A plain index serves when the times were round already. But a program may select by
the very number that it gave, such as 0.30000000000000004, or by the 0.3333 that xarray prints.
"""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks

CLOSE = 1e-6  # times that agree to this share are one time, also in single precision
_PRINTED = 4  # the digits that xarray shows


class Times(pd.Index):
    """An index that takes a time which it lacks for the nearest that it has, if that is close."""

    def _nearest(self, times: np.ndarray) -> np.ndarray:
        held = np.unique(self.values)
        return held[np.searchsorted((held[1:] + held[:-1]) / 2, times)] if held.size else times

    def _held(self, times: np.ndarray) -> np.ndarray:
        nearest = self._nearest(times)
        close = np.isclose(times, nearest, CLOSE, 0) & ~np.isin(times, self.values)
        return np.where(close, nearest, times)

    def get_loc(self, key: Hashable) -> int | slice | np.ndarray:
        """One time may be as short as xarray prints it."""
        if isinstance(key, Real) and key not in self:
            nearest = float(self._nearest(np.array(key)))
            printed = [float(f"{nearest:.{digits}g}") for digits in range(_PRINTED, 8)]
            key = nearest if key in printed else self._held(np.array(key)).item()
        return super().get_loc(key)

    # These two also align results and bound slices, where only rounding error may be ignored.
    def get_indexer(self, target: Any, *arguments: Any, **options: Any) -> np.ndarray:
        if np.asarray(target).dtype.kind in "fiu":
            target = self._held(np.asarray(target, float))
        return pd.Index(self.values).get_indexer(target, *arguments, **options)

    def get_slice_bound(self, label: float, side: str) -> int:
        return pd.Index(self.values).get_slice_bound(self._held(np.array(label)).item(), side)

    def __reduce__(self) -> Any:
        return _forgiving, (self.values, self.name)


def _forgiving(t: np.ndarray, name: Hashable) -> pd.Index:
    index = pd.Index(t, name=name)
    index.__class__ = Times  # the constructor would choose the class from the values
    return index


def time_axis(t: np.ndarray, name: Hashable = "t", given: np.ndarray | None = None) -> pd.Index:
    """The index of the times `t`, which were rounded from `given`. Older pickles call this."""
    asked = (t if given is None else given).tolist()
    if all(float(f"{time:.{_PRINTED}g}") == time for time in asked):
        return pd.Index(t, name=name)
    return _forgiving(t, name)


def number_axis(given: ArrayLike, name: Hashable) -> pd.Index:
    """The index of a parameter's values, which are rounded and selected as times are."""
    return time_axis(checks.rounded(given), name, np.asarray(given))
