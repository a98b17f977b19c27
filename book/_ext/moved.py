"""Keep the old anchors that book/moved.txt lists, so that links from elsewhere still land."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ConfigError
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

logger = logging.getLogger(__name__)


def read_table(app: Sphinx, config: Any) -> None:
    tables = sorted(Path(app.srcdir, "book").glob("moved*.txt"))
    lines = [line for table in tables for line in table.read_text("utf-8").splitlines()]
    config.moved_anchors = [row for line in lines if (row := line.partition("#")[0].split())]
    for row in config.moved_anchors:
        if len(row) != 3:
            raise ConfigError(f"book/moved.txt: {' '.join(row)!r} is not PAGE OLD NEW")


def keep_anchors(app: Sphinx, doctree: nodes.document, here: str) -> None:
    places = {name: node for node in doctree.findall(nodes.Element) for name in node["ids"]}
    for page, old, new in app.config.moved_anchors:
        if page != here or app.builder.name != "html":
            continue
        if new in places:
            places[new]["ids"].append(old)
        elif (other := new.partition("#")[0]) in app.env.titles:
            title = nodes.Text(app.env.titles[other].astext())
            link = make_refnode(app.builder, here, other, new.partition("#")[2] or None, title)
            note = nodes.paragraph("", "This has moved to ", link, nodes.Text("."))
            next(doctree.findall(nodes.section)).append(
                nodes.container("", note, ids=[old], classes=["moved"])
            )
        else:
            logger.warning(f"book/moved.txt sends {old} to {new}, which is not here", location=here)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("moved_anchors", [], "html")
    app.connect("config-inited", read_table)
    app.connect("doctree-resolved", keep_anchors)
    return {"parallel_read_safe": True}
