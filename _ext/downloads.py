"""What a reader takes away to run: the book's source in an archive, and each chapter's notebook."""

import json
import re
import subprocess
import zipfile
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

ARCHIVE = "growwalk.zip"
# What _static/book.js replaces with the archive's address, which only the browser knows.
ADDRESS = "ADDRESS-OF-THE-ARCHIVE"
# The one way in which a cell may read a file of the repository.
READS = re.compile(r'Path\("(\.\./[^"]+)"\)\.read_text\("utf-8"\)')
# JupyterLab shows no comment, so these words stand only on a page of which they are true.
ASIDE = re.compile(r"<!-- (on the site|with Binder):(?: (?=[,.;]))?(.*?) -->", re.S)
LOCAL_LINK = re.compile(r"\[([^\[\]]*)\]\((\.\./[^()]*|([\w-]+)\.md(?:#[^()]*)?)\)")
PICTURE = re.compile(r'<div class="explorer"><img src="data:image/png;base64,([^"]*)"')


def asides(app: Sphinx, docname: str, source: list[str]) -> None:
    binder = app.config.html_theme_options["repository_url"]
    source[0] = ASIDE.sub(lambda m: m[2] if binder or m[1] == "on the site" else "", source[0])


def source_files(root: Path) -> list[str]:
    """What git tracks, so that an author's stray files are not published.

    With no git, as in an unpacked archive, it is the list that came in the archive.
    """
    if (root / ".git").exists():
        listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=root, encoding="utf-8")
        names = listed.split("\0")
    elif (root / "MANIFEST").exists():
        names = (root / "MANIFEST").read_text("utf-8").splitlines()
    else:
        found = (path.relative_to(root) for path in root.glob("**/*") if path.is_file())
        made = re.compile(r"\..*|_build|build|dist|__pycache__")
        names = [path.as_posix() for path in found if not any(map(made.fullmatch, path.parts))]
    return [name for name in names if (root / name).is_file() and name != "MANIFEST"]


def write_archive(app: Sphinx, error: Exception | None) -> None:
    root = Path(app.srcdir)
    pages = (Path(app.env.doc2path(page, False)).as_posix() for page in app.env.found_docs)
    names = sorted({*source_files(root), *pages})
    with zipfile.ZipFile(
        Path(app.outdir, ARCHIVE), "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as archive:
        for name in names:
            archive.write(root / name, f"growwalk/{name}")
        archive.writestr("growwalk/MANIFEST", "\n".join(names))


def standalone(notebook: nbformat.NotebookNode, folder: Path, titles: dict[str, str]) -> None:
    """Make the notebook of a chapter in `folder` fit to be opened anywhere."""

    def words(link: re.Match[str]) -> str:
        return link[1] or f"*{titles.get(link[3], link[2])}*"

    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = READS.sub(
                lambda match: repr((folder / match[1]).read_text("utf-8")), cell.source
            )
            cell.outputs = [output for output in cell.outputs if _made_still(output)]
        else:
            cell.source = LOCAL_LINK.sub(words, cell.source)
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # from which cells have an id


def _made_still(output: nbformat.NotebookNode) -> bool:
    """Jupyter runs no script of a downloaded notebook. Whether a picture or words are left."""
    page = output.get("data", {}).get("text/html", "")
    if "<script" not in page:
        return True
    if picture := PICTURE.search(page):
        output.data["image/png"] = picture[1]
    output.data = {kind: data for kind, data in output.data.items() if kind.startswith("image/")}
    return bool(output.data)


def _with_note(notebook: nbformat.NotebookNode, package: str, first: str = "") -> str:
    note = (
        f'**To install the library**, {first}run `%pip install "{package}"` in a cell. '
        "Then restart Jupyter and run all cells, which brings the controls to life."
    )
    cells = [nbformat.v4.new_markdown_cell(note), *notebook.cells]
    return nbformat.writes(nbformat.from_dict({**notebook, "cells": cells}))


def offer_notebook(app: Sphinx, pagename: str, template: str, context: Any, doctree: Any) -> None:
    """The theme offers the .ipynb only together with launch buttons."""
    if "kernelspec" in app.env.metadata.get(pagename, {}):
        context["ipynb_source"] = f"{pagename}.ipynb"


def write_notebook(app: Any, pagename: str, template: str, context: Any, doctree: Any) -> None:
    if not (name := context.get("ipynb_source")):
        return
    notebook = nbformat.read(Path(app.env.mystnb_config.output_folder, name), 4)
    titles = {Path(page).name: title.astext() for page, title in app.env.titles.items()}
    standalone(notebook, Path(app.srcdir, pagename).parent, titles)
    if url := app.config.html_theme_options["repository_url"]:
        linked = saved = _with_note(notebook, f"growwalk[chapters] @ git+{url}")
    else:
        fetch = f"save `{ARCHIVE}` beside this notebook, from *Run it live* in the book, and "
        linked = _with_note(notebook, f"./{ARCHIVE}[chapters]", fetch)
        saved = _with_note(notebook, f"growwalk[chapters] @ {ADDRESS}")
    target = Path(app.outdir, "_sources", name)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(linked, "utf-8")
    # For _static/book.js: a page opened from disk can load a script, but no other file.
    Path(f"{target}.js").write_text(f"saveNotebook({json.dumps(saved)});", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", asides)
    # The theme makes its buttons at 501, and with launch buttons it copies the notebook as it is.
    app.connect("html-page-context", offer_notebook, priority=500)
    app.connect("html-page-context", write_notebook, priority=502)
    app.connect("build-finished", write_archive)
    return {"parallel_read_safe": True}
