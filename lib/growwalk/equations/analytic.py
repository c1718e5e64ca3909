"""The paper's analytic solution."""

import xarray as xr
from numpy.typing import ArrayLike

from .. import checks, results
from ..model import Model
from ..model.request import Request
from ..results import signatures
from ..results.times import time_axis


def fcng_density(
    model: Model, t: ArrayLike, *, n_max: int | None = None, concentration: float | None = None
) -> xr.DataArray:
    """The paper's eq. 6: the walker's density on one node of a network of size N.

    It is the average over nodes of ``occupied`` by node. That average is exact at every `p_m`
    and for every rule, so only the model's `p_g`, `n0` and number of walkers matter. It holds
    for a `p_g` that depends on size, and for a crowd of fixed size. With births or deaths use
    `solve`.

    Parameters
    ----------
    model : Model
    t : float or sequence of floats
        The times, 0 or more, in any order.
    n_max : int, optional
        The largest size kept. By default the chance of exceeding it is under 1e-8.
    concentration : float, optional
        Walkers per node at t = 0. The default is that of the model.

    Returns
    -------
    xarray.DataArray
        Over (t, N).

    Examples
    --------
    >>> fcng_density(Model("fcng", p_m=10, p_g=1), t=0).sel(N=5).item()
    0.2
    """
    request = Request.checked(model, t, n_max, "degree")
    request.check_values(len(request.sizes))
    if model.p_b or model.p_d:
        raise ValueError(
            "fcng_density holds for a fixed number of walkers, so p_b and p_d must be 0. "
            "Use solve, which is exact for FCNG."
        )
    walkers = float(request.setup.walkers)
    if concentration is not None:
        walkers = checks.real("concentration", concentration) * model.n0
    sizes = request.sizes
    # Eq. `fcng-solution`, which solves eq. `fcng-ode`.
    density = request.size_law(request.t[:, None]) * (walkers / sizes)
    attrs = {"concentration": walkers / model.n0, "long_name": "density on one node"}
    result = xr.DataArray(
        density,
        coords={"t": time_axis(request.t, given=request.given), "N": sizes},
        dims=("t", "N"),
        name="density",
        attrs=results.attributes(request, "fcng_density") | attrs,
    )
    return signatures.signed(result)
