"""A small file never takes much memory, whatever it claims or expands to."""

import contextlib
import gzip
import io
import itertools
import struct
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

import growwalk as gw
from growwalk import limits
from reading import quietly

MB = 10**6


@contextlib.contextmanager
def within(most):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most
    finally:
        tracemalloc.stop()


@pytest.fixture(autouse=True)
def small_limit(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES._replace(most=2 * MB))


def workbook(path, far=None):
    book = openpyxl.Workbook()
    for row in range(1, 301):
        book.active.append([row, row + 1])
        book.active.cell(row, 16384, far).number_format = "0.0"
    book.save(path)
    return path


def test_styled_cells_in_the_last_column_cost_nothing(tmp_path):
    path = workbook(tmp_path / "a.xlsx")
    with within(10 * MB):
        assert gw.read_network(path).number_of_edges() == 300


def test_values_in_the_last_column_are_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", " ")
    with within(10 * MB), pytest.raises(ValueError, match="Delete the cells that lie far"):
        gw.read_network(path)


ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>'


@pytest.mark.parametrize("doctype", [ENTITIES, '<!DOCTYPE x [<!ATTLIST node a CDATA "aaaa">]>'])
def test_xml_that_could_expand_is_refused_until_its_doctype_goes(doctype, file):
    text = '<graphml><graph><node id="a"/></graph></graphml>'
    with pytest.raises(ValueError, match="remove the DOCTYPE"):
        gw.read_network(file("a.graphml", doctype + text))
    for harmless in "", '<!DOCTYPE graphml SYSTEM "graphml.dtd">':
        assert list(gw.read_network(file("a.graphml", harmless + text))) == ["a"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused_in_a_workbook_too(encoding, tmp_path):
    with zipfile.ZipFile(workbook(tmp_path / "a.xlsx"), "a") as archive:
        archive.writestr("xl/more.xml", f"{ENTITIES}<x>&b;</x>".encode(encoding))
    with pytest.raises(ValueError, match="entities"):
        gw.read_network(tmp_path / "a.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_zip_that_understates_its_size_is_not_unpacked(method, tmp_path):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method, compresslevel=1) as archive:
        archive.writestr("a.txt", bytes(60 * MB))
    data = bytearray(buffer.getvalue())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 8)
    (tmp_path / "a.zip").write_bytes(data)
    with within(30 * MB), pytest.raises(ValueError, match="cannot be read"):
        gw.read_network(tmp_path / "a.zip")


def test_a_matlab_file_is_measured_unpacked(tmp_path):
    savemat(tmp_path / "a.mat", {"A": np.zeros((2000, 2000))}, do_compression=True)
    with within(10 * MB), pytest.raises(ValueError, match="too many bytes"):
        gw.read_network(tmp_path / "a.mat")


def test_the_blank_cells_of_a_matrix_take_no_room(file):
    names = [f"n{i}" for i in range(2000)]
    path = file("a.csv", [["", *names], *([name, 1] for name in names)])
    with within(4 * MB), pytest.warns(UserWarning, match="2000 nodes and 1999 links"):
        gw.read_network(path)


@pytest.mark.parametrize("text", ["1 2\n" * 500, "*Vertices 101\n*Edges\n1 2\n"])
def test_too_many_lines_or_nodes_are_refused_with_a_cure_that_a_file_has(text, file, monkeypatch):
    for name in "NODES", "START_EDGES":
        monkeypatch.setattr(limits, name, getattr(limits, name)._replace(most=100))
    with pytest.raises(ValueError, match=r"the limit is 100\. Use a part of the network"):
        gw.read_network(file("a.txt", text))
    assert quietly(file("a.txt", text.replace("101", "100")[:200])).number_of_edges() == 1


def as_text(top, line, name="a.txt", pack=bytes):
    def write(pairs, folder):
        text = top + "".join(
            line.format(u, v, i=1_600_000_000 + i) for i, (u, v) in enumerate(pairs)
        )
        (folder / name).write_bytes(pack(text.encode()))
        return folder / name

    return write


def as_lists(line, name):
    def write(pairs, folder):
        groups = itertools.groupby(sorted(pairs), lambda pair: pair[0])
        rows = (line.format(u, " ".join(str(v) for _, v in group)) for u, group in groups)
        (folder / name).write_text("".join(rows))
        return folder / name

    return write


LARGE = {
    "commas": as_text("source, target\n", "{}, {}\r\n"),
    "aligned": as_text("# a comment\n", "{:>5} \t{:>5}\n"),
    "quoted": as_text("time,from,to\n", '{i},"Lee, {}","Lee, {}"\n'),
    "packed": as_text("", "{}\t{}\n", "a.gz", gzip.compress),
    "pajek": as_text("*Vertices 100\n*Arcs\n", "{} {} 1\n"),
    "adjlist": as_lists("{} {}\n", "a.adjlist"),
    "sif": as_lists("{} pp {}\n", "a.sif"),
    "list": lambda pairs, _: pairs,
    "frame": lambda pairs, _: pd.DataFrame(pairs, columns=["from", "to"]).map("n{}".format),
}


@pytest.mark.parametrize("form", LARGE)
def test_links_are_counted_before_they_are_read_and_each_only_once(form, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "START_EDGES", limits.START_EDGES._replace(most=2000))
    pairs = list(itertools.combinations(range(1, 101), 2))
    both_ways = pairs[:2000] + [(v, u) for u, v in pairs[:2000]]
    assert quietly(LARGE[form](both_ways, tmp_path)).number_of_edges() == 2000
    monkeypatch.setattr("growwalk.networks.sources.from_edges", None)  # the last check of all
    with pytest.raises(ValueError, match=r"links in the start; the limit is 2e\+03"):
        gw.read_network(LARGE[form](pairs, tmp_path))


def test_refusing_a_long_table_takes_a_few_times_its_size(file, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES._replace(most=6 * MB))
    monkeypatch.setattr(limits, "START_EDGES", limits.START_EDGES._replace(most=200_000))
    path = file("a.csv", "".join(f"{10**6 + i},{2 * 10**6 + i}\n" for i in range(250_000)))
    with within(8 * path.stat().st_size), pytest.raises(ValueError, match="links in the start"):
        gw.read_network(path)
