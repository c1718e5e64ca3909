"""The prose that _static/search.js quotes under a result, and other words that find a page.

Sphinx would fetch each page and quote whatever is on it, which fails from disk.
"""

import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

PROSE = nodes.paragraph | nodes.caption


def _text(node: nodes.Node) -> str:
    if isinstance(node, nodes.math):
        return f"\\({node.astext()}\\)"
    if isinstance(node, nodes.Text):
        return node.astext()
    if isinstance(node, nodes.math_block):
        return " … "
    unseen = isinstance(node, nodes.raw | nodes.comment | nodes.image)
    return "" if unseen else "".join(map(_text, node.children))


def _section(node: nodes.Node) -> str:
    while node.parent and not isinstance(node, nodes.section):
        node = node.parent
    inner = isinstance(node, nodes.section) and isinstance(node.parent, nodes.section)
    return node["ids"][0] if inner and isinstance(node, nodes.Element) else ""


def add_words(app: Sphinx, doctree: nodes.document) -> None:
    if words := app.config.search_words.get(app.env.docname):
        doctree.insert(0, nodes.meta(name="keywords", content=", ".join(words)))


def note_prose(app: Sphinx, pagename: str, template: str, context: Any, doctree: Any) -> None:
    """Kept beside the doctrees, since a later build writes only the pages that have changed."""
    if pagename == "search":
        app.add_js_file("../excerpts.js")
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
    elif doctree:
        found = doctree.findall(lambda node: isinstance(node, PROSE))
        prose = [(_section(node), " ".join(_text(node).split())) for node in found]
        file = Path(app.doctreedir, f"{pagename}.prose")
        file.write_text(json.dumps(prose), "utf-8")


def write_prose(app: Sphinx, error: Exception | None) -> None:
    files = {page: Path(app.doctreedir, f"{page}.prose") for page in sorted(app.env.found_docs)}
    prose = {page: json.loads(file.read_bytes()) for page, file in files.items() if file.exists()}
    Path(app.outdir, "excerpts.js").write_text(f"const PROSE = {json.dumps(prose)};", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("search_words", {}, "env")
    app.connect("doctree-read", add_words)
    app.connect("html-page-context", note_prose)
    app.connect("build-finished", write_prose)
    return {"parallel_read_safe": True}
