"""Checks on arguments. Every refusal names the argument and the cure."""

import math
import numbers
import secrets
from collections.abc import Collection
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

LARGEST = 1e100  # keeps the product of two arguments finite
_DENOMINATOR = math.lcm(*range(1, 17))
_POWERS = np.array([float(10**power) for power in range(23)])
_RANDOM = np.random.Generator, np.random.BitGenerator, np.random.SeedSequence


def _number(name: str, value: Any, wanted: str) -> float:
    if isinstance(value, str | bytes | bool | np.bool_) or value is None:
        raise TypeError(f"{name} must be {wanted}, not {value!r}.")
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}.")
    return cast(float, value)  # an int stays one, with all its digits


def real(name: str, value: object, most: float = LARGEST) -> float:
    """`value` as a float in 0…most."""
    wanted = f"a finite number from 0 to {most:g}"
    number = _number(name, value, wanted)
    if not 0 <= number <= most:
        raise ValueError(f"{name} must be {wanted}, not {number!r}.")
    return abs(float(number))  # −0.0 passes the test, and its reciprocal is −∞


def whole(name: str, value: object, least: int) -> int:
    """`value` as an int. A float such as 1e6 passes if it is whole."""
    wanted = f"a whole number, {least} or more"
    number = _number(name, value, wanted)
    if not least <= number < math.inf or number != int(number):
        raise ValueError(f"{name} must be {wanted}, not {number!r}.")
    return int(number)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """`value` as one of `options`, given in any case."""
    if isinstance(value, str) and value.lower() in options:
        return value.lower()
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def times(t: ArrayLike) -> np.ndarray:
    """`t` as a new one-dimensional float array, in the order given."""
    wanted = "t must be a time or a flat sequence of times"
    try:
        values = np.atleast_1d(t)
    except ValueError:
        raise ValueError(f"{wanted}, not a ragged one.") from None
    if values.dtype.kind not in "iuf":
        raise TypeError(f"{wanted}, as floats or integers, not {values.dtype} values.")
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{wanted}, with at least one, not an array of shape {values.shape}.")
    values = values.astype(float)
    for extreme in (values.min(), values.max()):
        real("t", extreme)
    return values


def rounded(t: ArrayLike) -> np.ndarray:
    """Times without their rounding error, so that the same time is always the same number.

    Each keeps 12 digits, as 0.3 for 0.1 * 3. A simple fraction, such as 1 / 3, keeps them all.
    """
    t = np.asarray(t)
    if t.dtype.kind == "f" and t.itemsize < 8:
        t = t.astype(str)  # widening would give a float32 digits that it lacks
    short = _digits(t.astype(float), 12)
    fraction = np.rint(short * _DENOMINATOR) / _DENOMINATOR
    recurs = (_digits(fraction, 12) == short) & (_digits(short, 10) != short)
    return np.where(recurs, fraction, short)


def _digits(x: np.ndarray, count: int) -> np.ndarray:
    """The nearest decimals of `count` digits, as far as a power of ten is an exact float."""
    places = count - 1 - np.floor(np.log10(abs(x).clip(1e-300)))
    scale = _POWERS[places.clip(0, 22).astype(int)]
    return np.where((places >= 0) & (places <= 22), np.rint(x * scale) / scale, x)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r:.60}.")
    return bool(value)


def progress(value: object) -> bool | None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(f"progress must be True, False or None, not {value!r}.")
    return None if value is None else bool(value)


def seed(value: object) -> int:
    """The integer that a result records as its seed, and that reproduces it.

    It is drawn if there is none. A generator gives a new one at each call, and a SeedSequence
    always the same. A very long one may come as its digits, which is how a result keeps it.
    """
    if isinstance(value, str) and value.isascii() and value.isdigit() and int(value) > 2**53:
        return int(value)
    if isinstance(value, _RANDOM):
        # The 53 bits of a double, which every netCDF format holds.
        return int(np.random.default_rng(value).integers(2**53))
    name = "seed, unless it is a NumPy Generator or SeedSequence,"
    return secrets.randbits(31) if value is None else whole(name, value, 0)
