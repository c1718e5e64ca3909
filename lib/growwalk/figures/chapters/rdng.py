"""The explorer of the chapter on random degree."""

import xarray as xr

from .. import style
from ..densities import curves, paper_views


def by_degree(simulated: xr.Dataset, solved: xr.Dataset) -> style.Figure:
    """The occupied and the empty density of every degree."""
    _, *views = paper_views(simulated, solved, lowest=0).items()
    return curves(dict(views), columns=2)
