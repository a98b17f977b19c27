"""tools.printed on the class of functions that a statement names."""

import json
import re

import pytest

from book._ext import markup
from optlib import checks
from optlib.symbolic import AnyFunction, AnySet, any_number
from tools import notebooks
from tools.printed import classes
from tools.printed.findings import EXEMPT, FAULTY, READ, UNPROVED

BETA, Q = any_number("beta", above=0), any_number("q", above=0, at_most=1)
SMOOTH = r"Let $f$ be convex and $\beta$-smooth."


def rows_for(**constants):
    f = AnyFunction(**constants)
    x = f.point(within=f.over)
    return checks.leq(f(f.minimizer) - 1, f(x)).rows


def verdict(body, rows, above="", **printed):
    statement = f'<a id="it"></a>**Theorem 1.1 (It).** {body}'
    cells = [
        {"cell_type": "markdown", "source": above},
        {"cell_type": "markdown", "source": statement, "metadata": {"printed": printed}},
        {"cell_type": "code", "outputs": [{"data": {checks.MIME_TYPE: {"rows": rows}}}]},
    ]
    [found] = classes.verdicts(cells)
    return found


@pytest.mark.parametrize(
    ("constants", "body"),
    [
        (dict(smoothness=BETA), SMOOTH),
        (dict(smoothness=1), "Take a convex, 1-smooth $f$."),
        (dict(smoothness=BETA, convex=False), r"If $f$ is $\beta$-smooth on a convex set $S$"),
        (dict(smoothness=BETA / 2), r"Let $f : S \to \mathbb{R}$ be convex and $\beta/2$-smooth."),
        (dict(smoothness=None, strong_convexity=Q), "A $q$-strongly convex $f$ has a minimizer."),
        (
            dict(smoothness=BETA, strong_convexity=Q * BETA),
            r"Let $f$ be $\beta$-smooth and $q\beta$-strongly convex.",
        ),
        (
            dict(smoothness=None, lipschitz=BETA, over=AnySet()),
            r"Let $\Omega$ be convex. Let $f$ be convex, differentiable and $\beta$-Lipschitz.",
        ),
    ],
)
def test_each_class_of_the_kernel_has_its_words(constants, body):
    assert verdict(body, rows_for(**constants)).outcome == READ


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (r"Let $f$ be $\beta$-smooth.", "only if f is convex"),
        (r"Let $S$ be convex. Let $f$ be $\beta$-smooth on a convex set.", "only if f is convex"),
        (r"Let $f$ be convex.", "only if f is β-smooth"),
        (r"Let $f$ be convex and $2\beta$-smooth.", "only if f is β-smooth"),
        (r"Let $f$ be convex and $\beta$-Lipschitz.", "only if f is β-smooth"),
        (r"Let $f$ be convex, $\beta$-smooth and $L$-Lipschitz.", "proved without L-Lipschitz"),
        ("For all $f$,", "names no class"),
    ],
)
def test_another_class_is_a_fault(body, message):
    found = verdict(body, rows_for(smoothness=BETA))
    assert found.outcome == FAULTY and message in found.text


def test_the_standing_class_counts_if_a_statement_names_none_or_adds_to_it():
    above, rows = r"Throughout, $f$ is convex and $\beta$-smooth.", rows_for(smoothness=BETA)
    assert verdict("For all $x$,", rows, above).outcome == READ
    assert verdict(r"Let $f$ be $\beta$-smooth.", rows, above).outcome == FAULTY
    rows = rows_for(smoothness=BETA, strong_convexity=Q * BETA)
    assert verdict(r"Let $f$ also be $q\beta$-strongly convex.", rows, above).outcome == READ


def test_what_only_examples_have_tested_is_not_called_read():
    sampled = checks.leq(1.0, 2.0).rows
    assert verdict(SMOOTH, sampled).outcome == UNPROVED
    assert verdict(SMOOTH, sampled + rows_for(smoothness=None)).outcome == UNPROVED


def test_an_exemption_counts_only_where_it_is_needed():
    exempt, rows = {"class": "a quadratic"}, rows_for(smoothness=BETA)
    assert verdict("Let $f$ be a quadratic.", rows, exempt=exempt).outcome == EXEMPT
    assert "Delete it" in verdict(SMOOTH, rows, exempt=exempt).text


def test_a_class_that_the_tool_does_not_know_is_refused():
    [row] = rows_for(smoothness=BETA)
    with pytest.raises(ValueError, match="no class that is known"):
        verdict(SMOOTH, [row | {"functions": "every concave f"}])


def test_no_statement_of_the_book_that_is_read_can_lose_a_property():
    tried = 0
    for path in notebooks():
        cells = json.loads(path.read_text("utf-8"))["cells"]
        for place in [v.place for v in classes.verdicts(cells) if v.outcome == READ]:
            index = int(re.search(r"\d+", place)[0]) - 1
            source, named = "".join(cells[index]["source"]), markup.box_of(cells[index]).body
            names = {name for name, _ in classes.named_in(named)}
            for name in names - ({"convex"} if "strongly convex" in names else set()):
                weaker = re.sub(
                    rf"(\$[^$]+\$-|\d-)?(?<!strictly ){name}\b", "differentiable", source
                )
                planted = [*cells[:index], cells[index] | {"source": weaker}, *cells[index + 1 :]]
                outcomes = {v.place: v.outcome for v in classes.verdicts(planted)}
                assert outcomes[place] == FAULTY, (path.name, place, name)
                tried += 1
    assert tried >= 30
