"""The README's figures are those that the benchmarks stored, and the book's advice can be taken."""

import json
import re

import pandas as pd
import pytest

import growwalk as gw
from support import ROOT

README = (ROOT / "README.md").read_text("utf-8")
PROSE = " ".join(README.split())
ROWS = {
    "RNG": "RNG",
    "`Growth(1, at_walker=0.5)`": "half",
    "WING": "WING",
    "RDNG, `p_g * t` ≤ 10": "RDNG",
    "Poisson(2) links, `p_g * t` ≤ 10": "Poisson",
}


def is_rounded(printed, value):
    return abs(float(printed) - value) <= 0.5 * 10 ** -len(printed.partition(".")[2]) + 1e-12


@pytest.mark.parametrize("name", ROWS)
def test_the_table_of_errors_holds_the_largest_that_were_measured(name):
    runs = pd.read_json(ROOT / "benchmarks" / "closures.json").query(f"rule == '{ROWS[name]}'")
    five = runs.start == "five linked nodes"
    largest = [*runs[five][["paper", "pair", "place"]].max(), *runs[~five][["pair", "place"]].max()]
    (row,) = [line for line in README.splitlines() if line.startswith(f"| {name} |")]
    printed = row.strip("| ").split(" | ")[1:]
    assert all(is_rounded(*pair) for pair in zip(printed, largest, strict=True)), largest


def test_the_errors_on_large_starts_are_the_largest_that_were_measured():
    largest = pd.read_json(ROOT / "benchmarks" / "closures.large.json").groupby("rule").place.max()
    rng, wing = re.search(r"at most (\S+) in RNG at 1,000 nodes, and (\S+) in WING", PROSE).groups()
    assert is_rounded(rng, largest["RNG"]) and is_rounded(wing, largest["WING"])


@pytest.mark.parametrize(
    ("words", "section", "rows"),
    [
        ("times faster on the paper's Figure 3", "throughput", "p_m == 100 and times == 21"),
        ("times in long runs", "long runs", "t == 1000"),
        ("times in short runs", "throughput", "p_m == 1"),
        ("under other growth", "other growth", "p_m == 1"),
        ("times for a crowd", "crowd throughput", "p_m > 0"),
    ],
)
def test_the_speeds_are_the_range_that_was_measured(words, section, rows):
    stored = json.loads((ROOT / "benchmarks" / "results.json").read_text("utf-8"))
    runs = pd.DataFrame(stored[section]).query(rows)
    ratios = runs["textbook numba"] / runs["all threads"]
    low, high = re.search(rf"(\d+) to (\d+) {words}", PROSE).groups()
    assert is_rounded(low, ratios.min()) and is_rounded(high, ratios.max()), list(ratios)


def test_the_map_has_every_folder_of_the_library():
    folders = {path.parent.name for path in ROOT.glob("lib/growwalk/*/__init__.py")}
    assert set(re.findall(r"\(lib/growwalk/(\w+)/\)", README)) == folders


@pytest.mark.slow
def test_exact_reaches_as_far_as_the_conclusion_sends_it():
    conclusion = (ROOT / "chapters" / "conclusion.md").read_text("utf-8")
    arrivals = int(re.search(r"p_g t \\le (\d+)\$ \| `exact`", conclusion)[1])
    law = gw.walker_degree(gw.exact(gw.Model("wing", 1, 2), arrivals / 2))
    assert law.sum() == pytest.approx(1, abs=1e-6)
