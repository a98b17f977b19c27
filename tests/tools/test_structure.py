"""Every notebook keeps the book's rules, and the guard notices when one does not."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from book._ext import evidence
from book._ext.links import Targets
from book._ext.reading_time import minutes
from optlib import checks
from tools import ROOT, notebooks
from tools.structure import (
    chapter_faults,
    proof_faults,
    reader_faults,
    reading_faults,
    storage_faults,
    visible_code,
)

CHAPTERS = [path for path in notebooks() if path.parent != ROOT / "book"]
LECTURES = [ROOT / "book/preliminaries.ipynb", *(p for p in CHAPTERS if p.parent.name != "beyond")]


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_notebook_ran_and_proves_and_checks_each_statement(path):
    notebook = nbformat.read(path, as_version=4)
    assert [*storage_faults(notebook), *proof_faults(notebook)] == []


@pytest.fixture(scope="module")
def targets():
    return Targets(ROOT / "book")


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_notebook_is_plain_and_its_links_agree_with_their_targets(path, targets):
    assert [*reader_faults(nbformat.read(path, as_version=4)), *targets.faults(path)] == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_has_its_parts(path):
    assert list(chapter_faults(nbformat.read(path, as_version=4))) == []


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_the_first_picture_comes_before_any_code(path):
    assert list(reading_faults(nbformat.read(path, as_version=4))) == []


def test_the_lectures_visible_cells_hold_mathematics_and_no_bookkeeping():
    cells = [code for path in LECTURES for code in visible_code(nbformat.read(path, as_version=4))]
    assert [code for code in cells if len(code.splitlines()) > 25] == []
    code = "\n".join(cells)
    assert code.count("scale=") <= 15
    assert len(re.findall(r"\[[^\[\]]*:[^\[\]]*\]|np\.(?:roll|diff)|, None\]", code)) <= 30


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        ("gradient-method", "Theorem 2.6"),
        ("gradient-method", "Theorem 2.10"),
        ("duality-gap", "Theorem 3.7"),
        ("duality-gap", "Theorem 4.4"),
        ("linear-coupling", "Lemma 8.1"),
        ("linear-coupling", "Theorem III.E"),
        ("momentum", "Theorem 5.1"),
        ("momentum", "Theorem IV.M"),
        ("momentum", "Theorem IV.N"),
        ("beyond", "V.D"),
    ],
)
def test_the_rate_is_proved_whole(folder, name):
    chapters = [nbformat.read(path, 4).cells for path in CHAPTERS if path.parent.name == folder]
    found = [found for cells in chapters for found in evidence.statements(cells)]
    ((box, rows),) = [(box, rows) for box, rows in found if name in (box.name, box.number)]
    assert any(row["whole"] for row in rows)
    assert evidence.in_words(box, rows).startswith("proved whole")


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_no_chapter_takes_over_30_minutes(path):
    assert minutes(nbformat.read(path, as_version=4).cells) <= 30


def test_every_notebook_is_in_the_table_of_contents():
    contents = (ROOT / "_toc.yml").read_text().split()
    pages = [path.relative_to(ROOT).with_suffix("").as_posix() for path in notebooks()]
    assert pages and [page for page in pages if page not in contents] == []


def statement(kind="lemma", label="mine"):
    return new_markdown_cell(f'<a id="{label}"></a>**{kind.title()} 1.1 (A name).** It holds.')


def proof():
    return new_markdown_cell("**Proof.** Because.")


def code(source="checks.leq(1, 2)", shown=None, tags=(), count=1, **data):
    """A cell that shows a text or a report."""
    shown = checks.leq(1, 2) if shown is None else shown
    data["text/plain"] = str(shown)
    if isinstance(shown, checks.Report):
        data |= shown._repr_mimebundle_()
    cell = new_code_cell(source, execution_count=count, metadata={"tags": list(tags)})
    cell.outputs = [new_output("execute_result", data, execution_count=count)]
    return cell


def faults(guard, *cells):
    return list(guard(new_notebook(cells=list(cells))))


def test_guard_accepts_a_statement_with_proof_and_check():
    assert faults(proof_faults, statement(), proof(), code()) == []
    assert faults(storage_faults, statement(), proof(), code()) == []


@pytest.mark.parametrize("kind", ["theorem", "lemma", "proposition", "corollary", "fact", "claim"])
def test_guard_rejects_a_statement_without_proof(kind):
    assert faults(proof_faults, statement(kind), code()) == ["mine has no proof"]


@pytest.mark.parametrize(
    "after",
    [
        [],
        [code("# checks.leq(1, 2)", shown="")],
        [new_code_cell("checks.leq(1, 2)")],
        [code("print(table)")],
        [code(tags=["hide-input"])],
        [code(shown=checks.must_fail(lambda: checks.leq(2, 1)))],
        [code(shown=checks.leq(1e-20, 2e-20, scale=1))],
        [code(shown=repr(checks.leq(1, 2)))],
        [statement(label="next"), proof(), code()],
        [proof(), code()],
        [new_markdown_cell('<a id="try"></a>**Exercise 1 (Try).** Do it.'), code()],
    ],
)
def test_guard_rejects_a_proof_without_a_check_that_ran(after):
    assert faults(proof_faults, statement(), proof(), *after) == ["mine has no check"]


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        (new_code_cell("1"), "not executed"),
        (code(count=7), "not executed in order"),
        (code(tags=["nbval-skip"]), "exempt"),
        (code("# NBVAL_IGNORE_OUTPUT"), "exempt"),
        (code(**{"image/png": "AAAA"}), "more than text"),
        (code(shown=checks.leq(1e-20, 2e-20, scale=1)), "drowned"),
        (code(shown=repr(checks.leq(1e-20, 2e-20, scale=1))), "without its rows"),
        (code(tags=["hide-input"]), "is a check, and is folded"),
        (code(shown="Figure: a curve"), "not folded"),
    ],
)
def test_guard_rejects_what_nbval_would_let_through(cell, fault):
    (found,) = faults(storage_faults, cell)
    assert fault in found


def test_guard_rejects_an_open_solution_and_a_missing_notice():
    exercise = new_markdown_cell('<a id="try"></a>**Exercise 1.** Do it.')
    solution = new_markdown_cell("<details>\n<summary>Solution</summary>\n\nSo.\n\n</details>")
    notice, open_code = faults(reader_faults, exercise, solution, code())
    assert "notice" in notice and "lies open" in open_code


def test_guard_rejects_a_bare_chapter():
    assert len(faults(chapter_faults, statement(), proof(), code())) == 4


def test_guard_wants_a_check_that_fails_and_not_the_word():
    fault, refuted = "no check is shown failing", checks.must_fail(lambda: checks.leq(2, 1))
    assert fault in faults(chapter_faults, code(shown="it fails"))
    assert fault not in faults(chapter_faults, code(shown=refuted))


def test_guard_rejects_code_before_the_first_picture():
    picture = code(shown="Figure: a curve", tags=["hide-input"])
    assert faults(reading_faults, code(shown="", tags=["hide-input"]), picture, code()) == []
    assert faults(reading_faults, code(), picture) == ["code shows before the first picture"]
