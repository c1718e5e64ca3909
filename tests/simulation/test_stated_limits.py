"""The table of limits in the methods appendix is written out, and so is held to the code."""

import re

from growwalk import limits
from support import ROOT


def test_each_limit_in_the_appendix_is_the_librarys():
    text = (ROOT / "chapters/methods.md").read_text("utf-8")
    rows = re.findall(r"^\| `?(\w+)`? \| (.+) \| ([\d,]+) \|$", text, re.M)
    held = {x[:3] for x in vars(limits).values() if isinstance(x, limits.Limit)}
    assert len(rows) >= 12
    assert {(method, what, int(most.replace(",", ""))) for method, what, most in rows} <= held
