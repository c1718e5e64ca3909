"""Exact: no closure and no noise."""

from .routes import exact, long_run

__all__ = ["exact", "long_run"]
