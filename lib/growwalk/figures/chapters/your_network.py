"""The figures of the worked study."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import ticker

from .. import style


def distances(paths: pd.DataFrame, speed: float, shown: int = 12) -> style.Figure:
    """`paths` is over (time, history). The first few are drawn, and the mean of all."""
    drawing, (ax,) = style.panels(1, 1, 3.0)
    t = paths.index.to_numpy()
    one, *_ = ax.plot(t, paths.iloc[:, :shown], color=style.GREY, lw=0.5, label="one history")
    mean = ax.plot(t, paths.mean(axis=1), label="mean", **style.SIMULATED)
    line = ax.plot(t, speed * t, label="predicted, $vt$", **style.EXACT)
    ax.set(xlabel="time $t$", ylabel="links from the start", xlim=(0, t[-1]), ylim=(0, None))
    style.legend(drawing, [one, *mean, *line])
    return drawing


def degree_laws(
    limits: Mapping[str, tuple[Callable[[np.ndarray], np.ndarray], Mapping[str, xr.DataArray]]],
) -> style.Figure:
    """A panel for each (law, simulated shares over k), on logarithmic axes."""
    drawing, axes = style.panels(len(limits), 2, 3.0, sharey=True)
    for ax, (name, (law, shares)) in zip(axes, limits.items(), strict=True):
        for i, (label, share) in enumerate(shares.items()):
            shade = ("#0b3c70", style.BLUE, style.SIMULATED["color"])[i - len(shares)]
            look: dict[str, Any] = {
                "marker": "^so"[i - len(shares)],
                "color": shade,
                "linewidth": 0.8,
            }
            ax.plot(share.k, share.where(share > 0), label=label, markersize=3.5, **look)
        ax.plot(share.k, law(share.k.values), label="limit", **style.SOLVED)
        ax.set(xscale="log", yscale="log", xlabel="degree $k$", ylim=(1e-5, 1))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.set_xticks([k for k in (1, 2, 5, 10, 20, 50) if k <= share.k.max()])
        ax.legend(frameon=False, fontsize=9, loc="lower left")
        style.title(ax, name)
    axes[0].set_ylabel("share of nodes")
    return drawing
