"""A result's axis of times, on which a time can be selected as it prints.

The fourth of `linspace(0, 1, 11)` is 0.30000000000000004. The axis keeps that value, and answers
to 0.3 as well.
"""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

CLOSE = 1e-6  # times that agree to this share are one time, also in single precision
_PRINTED = 4  # the digits that xarray shows


class Times(pd.Index):
    """An index that takes a time which it lacks for the nearest that it has, if that is close."""

    def _nearest(self, times: Any) -> np.ndarray:
        held = np.unique(self.values)
        return held[np.searchsorted((held[1:] + held[:-1]) / 2, times)] if held.size else times

    def _held(self, times: Any) -> np.ndarray:
        nearest = self._nearest(times)
        close = np.isclose(times, nearest, CLOSE, 0) & ~np.isin(times, self.values)
        return np.where(close, nearest, times)

    def get_loc(self, key: Any) -> Any:
        """One time may be as short as xarray prints it."""
        if isinstance(key, Real) and key not in self:
            nearest = float(self._nearest(key))
            printed = [float(f"{nearest:.{digits}g}") for digits in range(_PRINTED, 8)]
            key = nearest if key in printed else self._held(key).item()
        return super().get_loc(key)

    # These two also align results and bound slices, where only rounding error may be ignored.
    def get_indexer(self, target: Any, *arguments: Any, **options: Any) -> np.ndarray:
        if np.asarray(target).dtype.kind in "fiu":
            target = self._held(np.asarray(target, float))
        return pd.Index(self.values).get_indexer(target, *arguments, **options)

    def get_slice_bound(self, label: Any, side: Any) -> int:
        return pd.Index(self.values).get_slice_bound(self._held(label).item(), side)

    def __reduce__(self) -> Any:
        return time_axis, (self.values, self.name)


def time_axis(t: np.ndarray, name: Any = "t") -> pd.Index:
    """A plain index serves if every time is exactly what it prints as."""
    index = pd.Index(t, name=name)
    if any(float(f"{time:.{_PRINTED}g}") != time for time in t.tolist()):
        index.__class__ = Times  # the constructor would choose the class from the values
    return index
