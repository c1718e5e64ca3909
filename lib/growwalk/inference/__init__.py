"""From an observed growth back to a model, as in chapters/inference.md.

`likelihood` follows the hidden walker through the arrivals, with `waiting` for what it does between
two and `draws` for the chance of the links that are not its own. `fitting` has `search` find the
best parameters, and `regrowth` test them.
"""

from .fitting import fit
from .likelihood import log_likelihood

__all__ = ["fit", "log_likelihood"]
