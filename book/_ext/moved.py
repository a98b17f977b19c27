"""Keep the old anchors that book/moved.txt lists, so that links from elsewhere still land."""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ConfigError
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

logger = logging.getLogger(__name__)

COMMENT = re.compile(r"(?<!\S)#.*")  # within a word, # begins an anchor


def read_table(app: Sphinx, config: Any) -> None:
    table = Path(app.srcdir, "book", "moved.txt")
    lines = table.read_text("utf-8").splitlines() if table.exists() else []
    config.moved_anchors = [row for line in lines if (row := COMMENT.sub("", line).split())]
    for row in config.moved_anchors:
        if len(row) != 3:
            raise ConfigError(f"book/moved.txt: {' '.join(row)!r} is not PAGE OLD NEW")


def link_to(app: Sphinx, here: str, address: str) -> nodes.reference | None:
    """A link to ``PAGE`` or ``PAGE#ANCHOR``, if there is such a page."""
    page, _, anchor = address.partition("#")
    if page in app.env.titles:
        title = nodes.Text(app.env.titles[page].astext())
        return make_refnode(app.builder, here, page, anchor or None, title)
    if os.environ.get("BOOK_PREVIEW") and Path(app.srcdir, f"{page}.ipynb").is_file():
        return nodes.reference("", page, refuri="#")  # a preview leaves most pages out
    return None


def keep_anchors(app: Sphinx, doctree: nodes.document, here: str) -> None:
    places = {name: node for node in doctree.findall(nodes.Element) for name in node["ids"]}
    for page, old, new in app.config.moved_anchors:
        if page != here or app.builder.name != "html":
            continue
        if new in places:
            places[new]["ids"].append(old)
        elif link := link_to(app, here, new):
            note = nodes.paragraph("", "This has moved to ", link, nodes.Text("."))
            next(doctree.findall(nodes.section)).append(
                nodes.container("", note, ids=[old], classes=["moved"])
            )
        else:
            logger.warning(f"book/moved.txt sends {old} to {new}, which is not here", location=here)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("moved_anchors", [], "html")
    app.add_js_file("moved.js")
    app.connect("config-inited", read_table)
    app.connect("doctree-resolved", keep_anchors)
    return {"parallel_read_safe": True}
