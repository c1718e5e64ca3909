"""Integrated: the analytic solution, the growth terms and the closures."""

from .analytic import fcng_density
from .place import places  # a released notebook patches `equations.places.TRAIL_SIZE`
from .solution import solve

__all__ = ["fcng_density", "places", "solve"]
