"""The rules that every notebook of the book must keep. nbval and Sphinx enforce none of them."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from book._ext import markup
from book._ext.evidence import HELD, PROVED, output_text, rows_of
from optlib.checks import MIME_TYPE
from optlib.checks._report import COLUMNS

STORED = ("text/plain", MIME_TYPE)  # what a notebook keeps of an output: its text, and its rows
FOLDING = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
UNCHECKED = {"skip-execution", "raises-exception", "nbval-skip", "nbval-ignore-output"}


def printed_by(notebook: Any) -> list[list[tuple[str, str]]]:
    """For each code cell, the kind and the text of its outputs. A stream's pieces are joined."""

    def text(output: Any) -> str:
        return output.get("text") or output.get("data", {}).get("text/plain", "")

    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    runs = (groupby(cell.outputs, lambda o: o.get("name", o.output_type)) for cell in cells)
    return [[(kind, "".join(map(text, outputs))) for kind, outputs in run] for run in runs]


def verdicts_of(*cells: Any) -> set[str]:
    """The verdicts in the tables that the cells store."""
    return {row["verdict"] for cell in cells for row in rows_of(cell)}


def has_bare_table(cell: Any) -> bool:
    """True if a check's table is stored as text alone, where the rules cannot read it."""
    bare = [output for output in cell.outputs if MIME_TYPE not in output.get("data", {})]
    return " ".join(COLUMNS) in " ".join(output_text({"outputs": bare}).split())


def is_check(cell: Any) -> bool:
    """True for a visible cell that calls a check and whose stored table says that a line held."""
    hidden = (FOLDING | {"remove-output", "hide-output"}) & set(cell.metadata.get("tags", []))
    return not hidden and "checks." in cell.source and bool(verdicts_of(cell) & {*PROVED, *HELD})


def storage_faults(notebook: Any) -> Iterator[str]:
    """The notebook ran from top to bottom, nothing escapes nbval, and only text is stored."""
    if "widgets" in notebook.metadata:
        yield "widget state is stored"
    for number, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), 1):
        tags, text = set(cell.metadata.get("tags", [])), output_text(cell)
        if cell.execution_count != number:
            yield f"code cell {number} was not executed in order"
        if tags & UNCHECKED or re.search(r"#\s*(NBVAL|PYTEST_VALIDATE)_", cell.source):
            yield f"code cell {number} is exempt from validation"
        if any(o.output_type == "error" or o.get("name") == "stderr" for o in cell.outputs):
            yield f"code cell {number} stores an error or a warning"
        if any(set(o.get("data", {})) - set(STORED) for o in cell.outputs):
            yield f"code cell {number} stores more than text"
        if has_bare_table(cell):
            yield f"code cell {number} has a table without its rows: display it, and refresh"
        if "no evidence" in verdicts_of(cell):
            yield f"code cell {number} has a line that is drowned in every case"
        if text.startswith(("Figure: ", "Explorer: ")) and not tags & FOLDING:
            yield f"code cell {number} draws a figure, and is not folded"
        if verdicts_of(cell) & {*PROVED, *HELD} and tags & FOLDING:
            yield f"code cell {number} is a check, and is folded"


def proof_faults(notebook: Any) -> Iterator[str]:
    """Each statement is followed by a proof, and each proof by a check that ran."""
    name, owed = "the page", ""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            owed = "" if owed == "check" and is_check(cell) else owed
            continue
        if (box := markup.box_of(cell)) is None:
            continue
        # The exercises end the last statement: a check in a solution does not count for it.
        if box.kind in (*markup.PROVED, "exercise") or (box.kind == "proof" and owed == "check"):
            if owed:
                yield f"{name} has no {owed}"
            owed = "proof" if box.kind in markup.PROVED else ""
        if box.kind == "proof":
            owed = "check"
        elif box.label and (box.kind in markup.PROVED or not owed):
            name = box.label
    if owed:
        yield f"{name} has no {owed}"


def chapter_faults(notebook: Any) -> Iterator[str]:
    """A chapter has a picture, a false claim refuted, a summary and two solved exercises."""
    prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown") + "\n"
    shown = "\n".join(map(output_text, notebook.cells))
    if not re.search(r"^(Figure|Explorer): ", shown, re.MULTILINE):
        yield "there is no figure"
    if "fails" not in verdicts_of(*notebook.cells):
        yield "no check is shown failing"
    if "\n## Summary\n" not in prose:
        yield "there is no summary"
    kinds = [box.kind for box in map(markup.box_of, notebook.cells) if box]
    solved = list(pairwise(kinds)).count(("exercise", "solution"))
    if not 2 <= kinds.count("exercise") == solved:
        yield "there must be two or more exercises, each with a folded solution"


def visible_code(notebook: Any) -> list[str]:
    """The code that a reader of the website sees, that of solutions included."""
    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    shown = (cell for cell in cells if not FOLDING & set(cell.metadata.get("tags", [])))
    return [cell.source.removeprefix(markup.SOLUTION + "\n") for cell in shown]


def reading_faults(notebook: Any) -> Iterator[str]:
    """The first picture comes before any visible code or listing."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        text = output_text(cell)
        if text.startswith(("Figure: ", "Explorer: ")):
            return
        if text.startswith("def ") or not FOLDING & set(cell.metadata.get("tags", [])):
            yield "code shows before the first picture"
            return


def reader_faults(notebook: Any) -> Iterator[str]:
    """Opened as a notebook, it shows no raw markup, says to run it, and gives no solution away."""
    yield from markup.faults(notebook.cells)
    if not any(map(markup.is_notice, notebook.cells)):
        yield "the notice to run all cells is missing: refresh the notebook"
    for cell, solution in zip(notebook.cells, markup.in_solution(notebook.cells), strict=True):
        folds = cell.metadata.get("jupyter", {})
        folded = folds.get("source_hidden") and folds.get("outputs_hidden")
        if solution and cell.cell_type == "code" and not folded:
            yield "the code of a solution lies open: refresh the notebook"
