"""Show each statement under its lecture's own number, and list them all by lecture.

A statement takes its number from ``:enumerator:``, which dressing.py writes.
sphinx-proof has no facts or claims, so those are propositions with ``:class: fact`` or ``claim``.
"""

import copy
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode
from sphinx_exercise.directive import ExerciseDirective
from sphinx_proof.domain import ProofDomain
from sphinx_proof.proof_type import PROOF_TYPES

from book._ext import evidence

logger = logging.getLogger(__name__)


def numbered(directive: Any) -> Any:
    """The directive with an ``:enumerator:`` option."""

    class Numbered(directive):
        option_spec = {**directive.option_spec, "enumerator": directives.unchanged_required}

        def run(self) -> list[nodes.Node]:
            if not {"label", "enumerator"} <= set(self.options):
                raise self.error(f"{self.name} needs a :label: and an :enumerator:")
            found = super().run()
            for node in found:
                node["enumerator"] = self.options["enumerator"]
                node[1]["ids"] = [f"{node['label']}-content"]  # else they all share one id
                node["heading"] = self.arguments[0] if self.arguments else ""
                if kinds := {"fact", "claim"} & set(node["classes"]):
                    node["realtype"] = kinds.pop()
                    self.env.proof_list[node["label"]]["realtype"] = node["realtype"]
            kind = found[0].get("realtype") if found else None
            if kind:  # an index entry is what lets a search for "Lemma 2.8" find the lemma
                name = f"{kind.title()} {self.options['enumerator']}"
                entry = ("single", name, self.options["label"], "main", None)
                found.append(addnodes.index(entries=[entry]))
            return found

    return Numbered


class Proof(SphinxDirective):
    """A proof under a title. sphinx-proof's takes none, and breaks a leading list or formula."""

    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        text = f"Proof ({self.arguments[0]})" if self.arguments else "Proof"
        title = nodes.title(text, "", *self.state.inline_text(text, self.lineno)[0])
        box = nodes.admonition("", title, classes=["proof", "argument"])
        self.state.nested_parse(self.content, self.content_offset, box)
        return [box]


def collect(app: Sphinx, doctree: nodes.document) -> None:
    """Note the statements of a page, where Sphinx drops them with the page."""
    path = Path(app.env.doc2path(app.env.docname))
    cells = json.loads(path.read_text("utf-8"))["cells"] if path.suffix == ".ipynb" else []
    found = {box.label: (box, rows) for box, rows in evidence.statements(cells)}
    app.env.metadata[app.env.docname]["statements"] = [
        {
            key: node.get(key)
            for key in ("label", "enumerator", "realtype", "countertype", "heading")
        }
        | {"evidence": found.get(node.get("label", ""))}
        for node in doctree.findall(nodes.Element)
        if "enumerator" in node
    ]


def restore_numbers(app: Sphinx, env: Any) -> list[str]:
    """Show Sphinx the numbers that it gave last time, or it takes every page for changed."""
    env.toc_fignumbers = getattr(env, "sphinx_numbers", env.toc_fignumbers)
    return []


def renumber(app: Sphinx, env: Any) -> list[str]:
    """Overwrite Sphinx's numbers. If a statement has changed, any page may cite it: write all."""
    env.sphinx_numbers = copy.deepcopy(env.toc_fignumbers)
    for page, metadata in env.metadata.items():
        for s in metadata.get("statements", []):
            counters = env.toc_fignumbers.setdefault(page, {})
            counters.setdefault(s["countertype"] or "exercise", {})[s["label"]] = (s["enumerator"],)
    now = {p: (m.get("statements"), env.titles[p].astext()) for p, m in env.metadata.items() if m}
    before, env.statements = getattr(env, "statements", None), now
    return [] if now == before else list(env.found_docs)


class results_node(nodes.General, nodes.Element):
    """Stands for the table of a folder's statements until all pages are read."""


class Results(SphinxDirective):
    """``{results} book/gradient-method``: a table of the statements under the given paths.

    A line ``LABEL: WORDS`` in its body replaces the words for that statement's evidence.
    """

    has_content = True
    required_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        lines = (line.partition(":") for line in self.content if line.strip())
        words = {label.strip(): text.strip() for label, _, text in lines}
        return [results_node(folder=self.arguments[0], words=words)]


def order(statement: dict[str, Any]) -> list[tuple[int, Any]]:
    """The lecture's numbers in order (2.9 before 2.10), then the book's own letters."""
    parts = re.findall(r"\d+|[^\d.]+", statement["enumerator"])
    return [(0, int(part)) if part.isdigit() else (1, part) for part in parts]


def fill_results(app: Sphinx, doctree: nodes.document, here: str) -> None:
    for node in list(doctree.findall(results_node)):
        found = [
            {**statement, "page": page}
            for page, metadata in app.env.metadata.items()
            for statement in metadata.get("statements", [])
            if page.startswith(tuple(node["folder"].split())) and statement["realtype"]
        ]
        if not found:
            logger.warning(f"there are no statements in {node['folder']}", location=node)
        for label in sorted(node["words"].keys() - {s["label"] for s in found}):
            logger.warning(f"there is no statement {label} in {node['folder']}", location=node)
        rows: list[list[nodes.Node]] = []
        for s in sorted(found, key=order):
            name = nodes.Text(f"{s['realtype'].title()} {s['enumerator']}")
            link = make_refnode(app.builder, here, s["page"], s["label"], name)
            shown = evidence.in_words(*s["evidence"])
            words = node["words"].get(s["label"], shown)
            if words != shown and not evidence.claims_no_more(words, than=shown):
                logger.warning(
                    f"{s['label']} is called {words!r}, but its rows show {shown!r}. "
                    "Begin with that grade, or with a weaker one",
                    location=node,
                )
            texts = s["heading"], app.env.titles[s["page"]].astext()
            rows.append([link, *map(nodes.Text, texts), stressed(words)])
        titles = "Result", "Subject", "Chapter", "By machine"
        header: list[nodes.Node] = [nodes.Text(text) for text in titles]
        columns = [nodes.colspec(colwidth=width) for width in (19, 27, 27, 27)]
        head, body = nodes.thead("", row(header)), nodes.tbody("", *map(row, rows))
        group = nodes.tgroup("", *columns, head, body, cols=4)
        node.replace_self(nodes.table("", group, classes=["colwidths-given", "results"]))


def stressed(words: str) -> nodes.Node:
    """The evidence, with "proved whole" in bold."""
    if not words.startswith(evidence.WHOLE):
        return nodes.Text(words)
    rest = nodes.Text(words.removeprefix(evidence.WHOLE))
    return nodes.inline("", "", nodes.strong("", evidence.WHOLE), rest)


def row(cells: list[nodes.Node]) -> nodes.row:
    return nodes.row("", *(nodes.entry("", nodes.paragraph("", "", cell)) for cell in cells))


def setup(app: Sphinx) -> dict[str, Any]:
    ProofDomain.directives.update({name: numbered(kind) for name, kind in PROOF_TYPES.items()})
    ProofDomain.directives["proof"] = Proof
    app.add_directive("exercise", numbered(ExerciseDirective), override=True)
    app.add_directive("results", Results)
    app.connect("doctree-read", collect)
    app.connect("env-get-updated", restore_numbers, priority=100)
    app.connect("env-get-updated", renumber, priority=900)
    app.connect("doctree-resolved", fill_results)
    return {"parallel_read_safe": True}
