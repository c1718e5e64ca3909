import json
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

import growbook
import source_pages
from support import ROOT

HEADER = (ROOT / "chapters" / "index.md").read_text("utf-8").split("# ")[0]


def git(folder, *command):
    subprocess.run(["git", *command], cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("git@github.com:owner/name.git", "https://github.com/owner/name"),
        ("https://user:secret@gitlab.com/owner/a.b", "https://gitlab.com/owner/a.b"),
        ("ssh://git@github.com/owner/name.git", "https://github.com/owner/name"),
        ("git@gitlab.com:group/sub/sub/name.git", "https://gitlab.com/group/sub/sub/name"),
        ("ssh://git@gitlab.com:22/group/sub/name/", "https://gitlab.com/group/sub/name"),
        ("https://gitlab.com/group/name/-/tree/main", None),
        ("https://github.com/owner/name/tree/main", None),
        ("/some/folder", None),
    ],
)
def test_the_address_comes_from_the_remote_unless_it_is_set(remote, expected, tmp_path):
    git(tmp_path, "init")
    assert growbook.repository("", tmp_path) is None
    git(tmp_path, "remote", "add", "origin", remote)
    assert growbook.repository("", tmp_path) == expected
    assert growbook.repository("https://github.com/a/b/", tmp_path) == "https://github.com/a/b"


def test_a_definition_begins_at_its_comment_or_its_decorator():
    code = "A, B = 1, C\n\n# Why.\n@kernel\ndef f():\n    x = 1\nclass K:\n    def g(self): ..."
    assert source_pages.definitions(code) == {"A": 1, "B": 1, "f": 3, "K": 7, "K.g": 8}


def small_book(folder, *pages):
    """Gives this book's configuration to other pages. Returns a function that builds them."""
    for name in "chapters", "lib":
        (folder / name).mkdir()
    shutil.copytree(ROOT / "_ext", folder / "_ext")
    for name in "_config.yml", "chapters/references.bib":
        shutil.copy(ROOT / name, folder / name)
    root, *rest = (f"chapters/{page}" for page in pages)
    toc = {"format": "jb-book", "root": root, "chapters": [{"file": file} for file in rest]}
    (folder / "_toc.yml").write_text(json.dumps({key: toc[key] for key in toc if toc[key]}))

    def build():
        command = "from jupyter_book.cli.main import main; main()"
        subprocess.run([sys.executable, "-c", command, "build", "-W", folder], check=True)
        return (folder / "_build" / "html" / "chapters" / f"{pages[-1]}.html").read_text("utf-8")

    return build


def test_a_linked_file_gets_a_page_that_leads_back_to_an_appendix_and_its_equation(tmp_path):
    build = small_book(tmp_path, "front", "lab", "first", "second")
    files = [{"file": "chapters/first"}, {"file": "chapters/second"}]
    toc = {"format": "jb-book", "root": "chapters/front"}
    toc["parts"] = [
        {"caption": "Chapters", "numbered": 1, "chapters": [{"file": "chapters/lab"}]},
        {"caption": "Appendices", "chapters": files},
    ]
    (tmp_path / "_toc.yml").write_text(json.dumps(toc))
    (tmp_path / "chapters" / "front.md").write_text("# Front\n")
    (tmp_path / "chapters" / "lab.md").write_text("# Chapter\n")
    (tmp_path / "chapters" / "first.md").write_text("# First\n\n(far)=\nFar.\n\n$$\na\n$$ (one)\n")
    (tmp_path / "chapters" / "second.md").write_text(
        "# Second\n\n## Part\n\n$$\nb\n$$ (two)\n\nSee {eq}`one` and [`law.py`](../lib/law.py).\n"
        "[Its name](../lib/law.py#one), [a label](first.md#far), [values](lab.md#p_m=2&t=1).\n"
    )
    (tmp_path / "lib" / "law.py").write_text('# By eqs. `one` and\n# `two`.\none = "<b> `one`"\n')
    page = build()
    text = re.sub("<[^>]*>", "", page)
    assert "(B.1)" in text and "See (A.1)" in text and "B. Second" in text and "B. Part" not in text
    code = "../source/lib/law.py.html"
    for address in code, f"{code}#one", "first.html#far", "lab.html#p_m=2&amp;t=1":
        assert f'href="{address}"' in page
    source = (tmp_path / "_build" / "html" / "source" / "lib" / "law.py.html").read_text("utf-8")
    assert re.findall(r'href="../../chapters/([^"]*)">`', source) == [
        "first.html#equation-one",
        "second.html#equation-two",
    ]
    assert "&lt;b&gt;" in source and 'id="one"></span><span class="linenos">1<' in source
    (tmp_path / "chapters" / "lab.md").write_text("# Chapter\n\nIt has changed.\n")
    assert re.sub("<[^>]*>", "", build()) == text


def test_launch_buttons_follow_the_remote_and_a_library_change_runs_the_page_again(tmp_path):
    built = small_book(tmp_path, "page")
    code = 'from pathlib import Path\nprint(Path("../lib/value.py").read_text("utf-8"))'
    cell = f"```{{code-cell}} ipython3\n{code}\n```\n"
    (tmp_path / "chapters" / "page.md").write_text(f"{HEADER}# Page\n\n{cell}")

    def build(value):
        (tmp_path / "lib" / "value.py").write_text(value)
        page = built()
        assert value in page and "page.ipynb" in page
        return page

    def downloaded():
        """The note on installing, and what the notebook prints far from the book."""
        path = tmp_path / "_build" / "html" / "_sources" / "chapters" / "page.ipynb"
        note, *_, last = nbformat.read(path, 4).cells
        command = [sys.executable, "-c", last.source]
        return note.source, subprocess.check_output(command, cwd=path.parent, text=True).strip()

    git(tmp_path, "init")
    assert "mybinder" not in build("first_value")
    assert "first_value" not in build("second_value")
    note, printed = downloaded()
    assert 'pip install ".[chapters]"' in note and printed == "second_value"
    git(tmp_path, "remote", "add", "origin", "git@github.com:owner/name.git")
    assert "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/chapters/page.md" in build("third")
    note, printed = downloaded()
    assert "git+https://github.com/owner/name" in note and printed == "third"


def test_binder_has_the_same_pins_and_keeps_its_own_jupyterlab():
    full, binder = (
        set(re.findall(r"\S+==\S+", (folder / "requirements.txt").read_text("utf-8")))
        for folder in (ROOT, ROOT / "binder")
    )
    assert binder < full
    names = {line.split("==")[0] for line in binder}
    assert {"numba", "ipywidgets", "jupytext"} <= names
    assert not names & {"jupyterlab", "notebook", "jupyter-server", "jupyter-book", "pytest"}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_refuses_an_old_python_and_leaves_nothing_behind(tmp_path):
    for name in "Makefile", "pyproject.toml", "requirements.txt":
        shutil.copy(ROOT / name, tmp_path)
    old = tmp_path / "old.py"
    old.write_text("import sys; sys.version_info = (3, 9, 18); exec(sys.argv[-1])")
    command = ["make", "book", f"PYTHON={sys.executable} {old}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode and "make book PYTHON=python3.12" in done.stderr
    assert not (tmp_path / ".venv").exists()
