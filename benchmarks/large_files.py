"""CPU seconds to read 300,000 links, beside NetworkX's reader, which is told the layout."""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np

import growwalk as gw

LINES = {"numbers": "{}\t{}\n", "weights": "{}\t{}\t0.5\n", "quoted names": '"né {}"\t"né {}"\n'}


def seconds(call: Callable[..., object], *arguments: object, **options: object) -> float:
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        call(*arguments, **options)
    return round(time.process_time() - start, 1)


def compare(line: str) -> dict[str, float]:
    ends = np.random.default_rng(1).integers(60_000, size=(300_000, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.tsv")
        path.write_text("".join(line.format(*pair) for pair in ends.tolist()), "utf-8")
        return {
            "Model": seconds(gw.Model, "wing", 1, 1, start=path),
            "read_network": seconds(gw.read_network, path),
            "NetworkX": seconds(nx.read_edgelist, path, delimiter="\t", data=False),
        }


def measure() -> list[dict[str, object]]:
    return [{"table": name, **compare(line)} for name, line in LINES.items()]
