"""What a call says while it works: progress bars and warnings."""

import inspect
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path

from tqdm import tqdm

from . import checks

_has_bar = ContextVar("has_bar", default=False)


def watched() -> bool:
    """Whether stderr is a terminal or a notebook, where a line can be drawn again in place."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return getattr(sys.stderr, "isatty", bool)()


def progress_bar(total: float | None, unit: str, shown: bool | None) -> tqdm:
    """A bar that appears after two seconds, if it is watched, unless `shown` decides."""
    bar = partial(tqdm, total=total, unit=f" {unit}", unit_scale=(total or 0) > 999, leave=False)
    if checks.progress(shown) is None:
        # Leaving `disable` unset lets TQDM_DISABLE switch the automatic bar off.
        return bar(delay=2) if watched() and not _has_bar.get() else bar(disable=True)
    # A log keeps every frame, and so gets one a minute.
    return bar(disable=not shown, mininterval=0.1 if watched() else 60, maxinterval=60)


@contextmanager
def no_further_bars() -> Iterator[None]:
    """For work that has a bar: the calls that it makes show none unless they are asked to."""
    token = _has_bar.set(True)
    try:
        yield
    finally:
        _has_bar.reset(token)


def warn(message: str) -> None:
    """Warn at the caller's line, however deep in the package the cause was found."""
    package, level, frame = str(Path(__file__).parent), 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)
