"""What "Results by lecture" says of the book's own results."""

import re

import lxml.html
import pytest

from book._ext.evidence import GRADES, WHOLE
from book._ext.markup import PROVED
from tools.site import SITE

# The claim and the footer of each have been compared with its statement.
PROVED_WHOLE = {
    "gradient-theorem-2-6",
    "gradient-theorem-2-10",
    "gradient-cocoercivity",
    "gap-claim-3-6",
    "gap-theorem-3-7",
    "gap-theorem-4-4",
    "coupling-lemma-8-1",
    "coupling-descent-linear-rate",
    "momentum-one-step",
    "momentum-theorem-5-1",
    "momentum-rule-1",
    "momentum-rule-2",
    "beyond-optimized-gradient",
}


@pytest.fixture(scope="module")
def results(built):
    """For each label: the kind of the statement, and the words for its evidence."""
    page = lxml.html.fromstring((SITE / "book/results.html").read_text("utf-8"))
    found = {}
    for row in page.xpath("//table[contains(@class, 'results')]/tbody/tr"):
        link = row.find(".//a")
        kind, label = link.text_content().split()[0].lower(), link.get("href").partition("#")[2]
        found[label] = kind, row[-1].text_content().strip()
    return found


def test_these_results_and_no_others_are_called_proved_whole(results):
    whole = {label for label, (_, words) in results.items() if words.startswith(WHOLE)}
    assert whole == PROVED_WHOLE


def test_each_result_has_a_grade_and_no_count_of_rows(results):
    graded = [words for kind, words in results.values() if kind in PROVED]
    assert len(graded) >= 70
    assert [words for words in graded if not words.startswith(GRADES)] == []
    assert [words for words in graded if re.search(r"\d+ (of|rows?|lines?)\b", words)] == []


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("gradient-lemma-2-9", "line by line"),
        ("gap-proposition-3-4", "checked on examples"),
        ("gradient-lemma-2-8", "checked on examples; the machine takes it as a fact"),
    ],
)
def test_the_other_grades(results, label, words):
    assert results[label][1] == words
