"""The explorers' controls. A drawing function asks for one by naming a parameter after it."""

import html
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple


class Control(NamedTuple):
    """A slider over numbers, or a row of buttons: one for each string, or each key of a dict.

    A tuple of numbers marks a scale, and any value on it can be had. A list or a range allows only
    its own. A symbol in the label is written as ``$p_m$``.
    """

    label: str
    values: Sequence[Any] | Mapping[str, Any]

    @property
    def html(self) -> str:
        def symbol(match: re.Match[str]) -> str:
            letter, _, index = match[1].partition("_")
            return f"<i>{letter}</i>" + (index and f"<sub>{index}</sub>")

        return re.sub(r"\$(.+?)\$", symbol, html.escape(self.label))

    @property
    def options(self) -> dict[Any, str]:
        """What a reader sees for each value."""
        if isinstance(self.values, Mapping):
            return {value: text for text, value in self.values.items()}
        return {x: f"{x:,.10g}" if isinstance(x, Real) else str(x) for x in self.values}

    @property
    def buttons(self) -> bool:
        return not all(isinstance(value, Real) for value in self.values)

    def including(self, *values: Any) -> "Control":
        """With a button, a stop or a longer scale for each of `values` that it lacks."""
        more = Control("", [value for value in values if value not in self.options])
        if self.buttons or more.buttons:
            return Control(self.label, {v: k for k, v in (self.options | more.options).items()})
        stops = sorted([*self.values, *more.values])
        return Control(self.label, tuple(stops) if isinstance(self.values, tuple) else stops)


_LOG_SCALE = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100, 300, 1000)

CONTROLS = {
    "rule": Control("rule", {"RDNG": "rdng", "RNG": "rng", "WING": "wing"}),
    "closure": Control("closure", ("paper", "stationary", "pair", "refined")),
    "p_m": Control("motility $p_m$", _LOG_SCALE),
    "p_g": Control("growth $p_g$", (0, 0.1, 0.2, 0.3, 0.5, 0.7, 1)),
    "p_b": Control("birth $p_b$", _LOG_SCALE[:10]),
    "p_d": Control("death $p_d$", _LOG_SCALE[:10]),
    "walkers": Control("walkers", (2, 3, 4)),
    "n0": Control("start $N_0$", tuple(range(1, 11))),
    "t": Control("time $t$", (0, 0.5, *range(1, 11))),
    "replicates": Control("replicates", (1, 100, 1000, 10_000, 30_000, 100_000)),
    "size": Control("size $N$", (5, 10, 20, 40, 60, 80, 100)),
    "seed": Control("seed", (1, 20)),
}


def control(name: str, own: Any = None) -> Control:
    """The control of a parameter: a chapter's `own`, its own values, or the usual one."""
    if own is None and name not in CONTROLS:
        raise ValueError(f"{name} has no control. Give one, as controls={{{name!r}: (low, high)}}.")
    usual = CONTROLS.get(name, Control(name, ()))
    if not isinstance(own, Control):
        own = usual if own is None else Control(usual.label, own)
    if isinstance(usual.values, Mapping) and not isinstance(own.values, Mapping):
        return Control(own.label, {usual.options.get(x, str(x)): x for x in own.values})
    if isinstance(own.values, tuple) and len(own.values) == 2 and not own.buttons:
        return own.including(*(x for x in usual.values if min(own.values) < x < max(own.values)))
    return own


def whole(name: str, control: Control) -> bool:
    """Whether only whole numbers make sense. The usual control knows best."""
    return all(isinstance(value, int) for value in CONTROLS.get(name, control).values)
