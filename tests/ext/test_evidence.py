"""What "Results by lecture" says of a statement is no more than its rows show."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from book._ext.evidence import claims_no_more, in_words, statements
from optlib.checks import MIME_TYPE


def statement(body="Then\n\n$$a \\le b.$$", label="mine", kind="Lemma"):
    return new_markdown_cell(f'<a id="{label}"></a>**{kind} 1.1 (A name).** {body}')


def table(*rows):
    """Each row is ``LABEL:VERDICT``. That of a claim comes from an induction."""
    pairs = (row.split(":") for row in rows)
    stored = [dict(label=a, verdict=b, whole=a in ("start", "step", "claim")) for a, b in pairs]
    return new_code_cell(outputs=[new_output("display_data", {MIME_TYPE: {"rows": stored}})])


def said(*cells):
    return [in_words(box, rows) for box, rows in statements(cells)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "–"),
        (["1:fails"], "–"),
        (["1:held", "2:held exactly"], "checked on examples"),
        (["1:proved", "2:proved", "–:fails"], "line by line"),
        (["1:proved", "2:follows"], "line by line, partly from stated hypotheses"),
        (["1:proved", "2:held exactly"], "partly line by line, partly on examples"),
        (["start:proved", "step:proved", "claim:proved"], "proved whole"),
        (["claim:proved", "claim:follows"], "proved whole, from stated hypotheses"),
        (["claim:proved", "1:held"], "proved whole"),
        (
            ["claim:proved", "rate:held"],
            "proved whole, except for a part that is checked on examples",
        ),
        (["1:proved", "1.1:proved"], "proved whole"),
        (["1.1:proved", "1.1:held"], "partly line by line, partly on examples"),
        (["1.1:proved", "rate:held"], "partly line by line, partly on examples"),
        (["1.1:follows"], "line by line, partly from stated hypotheses"),
    ],
)
def test_the_words_follow_the_rows(rows, words):
    assert said(statement(), table(*rows)) == [words]


@pytest.mark.parametrize(
    "body",
    [
        "It holds.",
        "$$a \\le b, \\quad c = d.$$",
        "$$a \\le b.$$\n\nAnd so it converges.",
        "$$a \\le b$$ and $$c \\le d.$$",
        "Two things.\n\n1. It converges.\n2. Also $$a \\le b.$$",
        "**(a)** It converges.\n\n**(b)** Then $$a \\le b.$$",
        "Then $$a \\le b.$$ Then also $$c \\le d.$$",
    ],
)
def test_one_row_is_not_the_whole_of_a_statement_that_says_more(body):
    assert said(statement(body), table("1.1:proved")) == ["line by line"]


def test_a_display_among_the_hypotheses_is_no_conclusion():
    body = "Let $$a = 1, \\quad b = 2.$$ Then $$a \\le b.$$"
    assert said(statement(body), table("1.1:proved")) == ["proved whole"]


@pytest.mark.parametrize(
    ("kind", "row", "words"),
    [
        ("Definition", "1:proved", "–"),
        ("Algorithm", "1:held", "–"),
        ("Remark", "1:fails", "shown by counterexamples"),
    ],
)
def test_what_has_no_proof_is_not_called_proved(kind, row, words):
    assert said(statement(kind=kind), table(row)) == [words]


@pytest.mark.parametrize(
    ("words", "shown", "is_allowed"),
    [
        ("proved whole, at y", "proved whole, from stated hypotheses", True),
        ("checked on examples; it is a fact", "line by line", True),
        ("proved whole", "line by line", False),
        ("line by line", "partly line by line, partly on examples", False),
        ("checked on examples", "–", False),
        ("obvious", "proved whole", False),
    ],
)
def test_an_authors_words_may_claim_no_more_than_the_rows(words, shown, is_allowed):
    assert claims_no_more(words, than=shown) == is_allowed


def test_evidence_counts_the_tables_below_a_proof_and_no_others():
    proof, heading = new_markdown_cell("**Proof.** So."), new_markdown_cell("## Break it")
    first = [statement(), proof, table("1:proved"), heading, table("1:held")]
    second = [statement(label="next"), proof, table("1:held")]
    assert said(table("claim:proved"), *first, *second) == ["line by line", "checked on examples"]


@pytest.mark.parametrize(
    ("between", "words"),
    [
        ("### All at once", "proved whole"),
        ("## Another method", "–"),
        ("**Note.** Of a variant.", "–"),
        ('<a id="try"></a>**Exercise 1.** Do it.', "–"),
    ],
)
def test_an_induction_counts_only_within_the_section_of_its_statement(between, words):
    assert said(statement(), new_markdown_cell(between), table("claim:proved")) == [words]
