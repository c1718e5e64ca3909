"""Make chapters open as notebooks, and compile the kernels, in this Python environment."""

import json
import sys
from pathlib import Path

import matplotlib.font_manager  # noqa: F401  (builds the font cache)

import growwalk as gw

# An argument names another folder for JupyterLab's settings.
folder = sys.argv[1] if sys.argv[1:] else Path(sys.prefix, "share", "jupyter", "lab", "settings")
overrides = Path(folder, "overrides.d")
overrides.mkdir(parents=True, exist_ok=True)
viewers = {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}
settings = {
    # Autosave would rewrite a chapter's source for no more than running it.
    "@jupyterlab/docmanager-extension:plugin": {"defaultViewers": viewers, "autosave": False},
    # jupyterlab-myst finds a cell's {eval} only once the cell is drawn. By default a cell out of
    # sight is drawn late, and if Run All comes first its values never appear.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}
(overrides / "growwalk.json").write_text(json.dumps(settings, indent=2))

gw.simulate(gw.Model("wing", p_m=1, p_g=1), t=1, replicates=1, progress=False)
gw.trajectories(gw.Model("wing", p_m=1, p_g=1), t=1, replicates=1, progress=False)
seen = gw.read_arrivals(gw.history(gw.Model("wing", p_m=1, p_g=1), t=60, seed=1))
gw.fit(seen, progress=False).check(seed=1, progress=False)
