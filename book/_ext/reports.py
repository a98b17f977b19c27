"""A check's table on the website: with a link to the book's key, and without its rows as data."""

from typing import Any

from docutils import nodes
from myst_nb.core.render import MimeData, MimeRenderPlugin, load_mime_renders
from sphinx.application import Sphinx

from optlib._display import html_cells
from optlib.checks._report import COLUMNS, MIME_TYPE

PAGE, ANCHOR = "book/preliminaries", "reading-a-check"
HEADINGS = html_cells(COLUMNS, "th")


class SkipRows(MimeRenderPlugin):
    """myst-nb warns of a type of output that it does not know, even beside one that it shows."""

    @staticmethod
    def handle_mime(renderer: Any, data: MimeData, inline: bool) -> list[nodes.Element] | None:
        return [] if data.mime_type == MIME_TYPE else None


def add_key(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if "body" in context:
        address = f"{context['pathto'](PAGE).rstrip('#')}#{ANCHOR}"
        linked = f'{HEADINGS.removesuffix("</th>")} (<a href="{address}">key</a>)</th>'
        context["body"] = context["body"].replace(HEADINGS, linked)


def setup(app: Sphinx) -> dict[str, Any]:
    load_mime_renders().append(SkipRows())  # its own way in, an entry point, needs a package
    app.connect("html-page-context", add_key)
    return {"parallel_read_safe": True}
