"""Lets a link between chapters be written in a form that JupyterLab can follow too."""

from typing import Any

from docutils import nodes
from sphinx import addnodes


def allow_labels(app: Any, doctree: Any) -> None:
    """JupyterLab needs a link to name its file, and after a file MyST takes only a heading."""
    slugs = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for label, explicit in doctree.nametypes.items():
        if explicit and (target := doctree.nameids.get(label)):
            slugs.setdefault(label, (None, target, label))


def link_to_laboratory(app: Any, doctree: Any) -> None:
    """MyST would take the values in a link to the laboratory for the name of a heading."""
    for link in list(doctree.findall(addnodes.pending_xref)):
        if "=" in (values := link.get("reftargetid") or "") and link["reftarget"] == "chapters/lab":
            address = f"{app.builder.get_relative_uri(app.env.docname, 'chapters/lab')}#{values}"
            text = link[0].children
            link.replace_self(nodes.reference("", "", *text, refuri=address, internal=True))


def setup(app: Any) -> dict[str, Any]:
    app.connect("doctree-read", allow_labels)
    app.connect("doctree-read", link_to_laboratory)
    return {"parallel_read_safe": True}
