import json

import pandas as pd
import pytest

from editing import run_chapter
from intervals import CASES, grown
from support import ROOT


def test_the_stored_coverage_is_of_the_cases_that_the_benchmark_lists():
    rows = json.loads((ROOT / "benchmarks" / "intervals.json").read_text("utf-8"))
    assert [(*row["truth"], row["links"]) for row in rows] == CASES


@pytest.mark.slow
def test_a_reader_fits_a_file_of_their_own_by_changing_one_cell(tmp_path):
    seen = grown(120, 2, 0.9, 0, links=1, seed=1)
    replies = {"id": range(120), "parent_id": ["", 0, *seen.links], "time": range(120)}
    pd.DataFrame(replies)[::-1].to_csv(path := tmp_path / "replies.csv", index=False)
    edits = {
        'observed = gw.read_arrivals(messages, time="Timestamp")\n# ': "",
        '"replies.csv"': repr(str(path)),
        # Other values too, and small ones.
        "p_m, a, phi = 1, 0.6, 0.5": "p_m, a, phi = 7, 1, 0",
        "grown(500,": "grown(60,",
        "[100, 300, 1000], np.geomspace(10, 10_000, 7)": "[30, 60], np.geomspace(3, 1000, 3)",
    }
    chapter = run_chapter("inference", edits, until="found.check(")
    assert chapter["total"] == pytest.approx(chapter["library"], rel=1e-10)
    assert chapter["found"].rivals.aic.idxmin() == "walker"
    assert 1 < chapter["found"].estimates.estimate.p_m < 4
