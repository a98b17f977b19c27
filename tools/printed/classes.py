"""Compare the class of functions that a statement names with the class that was proved for it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from book._ext import evidence, markup
from tools.printed.findings import EXEMPT, FAULTY, READ, UNPROVED
from tools.printed.reasons import in_unicode

# In a sentence: "$f$ is convex, differentiable and $L$-Lipschitz", or "a $\mu$-strongly convex $f$"
PROPERTY = r"(?:(?:\$([^$]+)\$|(\d+))-)?(strongly convex|(?<!strictly )convex|smooth|Lipschitz)\b"
ADJECTIVE = rf"(?:{PROPERTY}|(?:twice )?(?:continuously )?differentiable|strictly convex)"
ADJECTIVES = rf"{ADJECTIVE}(?:(?:,? and |,? ){ADJECTIVE})*"
FUNCTION = r"\$[fF](?: *:[^$]*)?\$"
DESCRIPTION = re.compile(
    rf"{FUNCTION} (?:also )?(?:is|be) (?:also )?{ADJECTIVES}|{ADJECTIVES} (?:function )?{FUNCTION}"
)
ALSO = re.compile(rf"{FUNCTION} (?:also be|is also|be also) ")
STANDING = re.compile(r"\b(?:Throughout|From here on|As before|As in the)\b(.*?)\.(?:\s|$)")
# In the field "functions" of a row, which `Report.rows` takes from the kernel's theorem.
CONSTANT = r"\(.+?\)|\S+?"
PROVED = re.compile(
    rf"every (?:function|(?P<convex>convex)|(?P<strong>{CONSTANT})-strongly convex)?(?:, )?"
    rf"(?:(?P<smooth>{CONSTANT})-smooth)? f(?: with ‖∇f‖ ≤ (?P<bound>.+?)(?= and | on |, |$))?"
)
GROUPS = {"convex": "convex", "strong": "strongly convex", "smooth": "smooth", "bound": "Lipschitz"}

Class = dict[tuple[str, str], str]  # from a property and its constant's letters, to it in words


class Verdict(NamedTuple):
    """What became of one statement's class, and why if it is not `READ`."""

    place: str
    outcome: str
    text: str = ""


def _property(name: str, constant: str) -> Class:
    constant = re.sub(r"[\s()]", "", constant)  # qL and Lq are one constant
    return {(name, "".join(sorted(constant))): f"{constant}-{name}" if constant else name}


def named_in(text: str) -> Class:
    """What a text says that f is. A set that it calls convex does not count."""
    named: Class = {}
    plain = re.sub(r"\[([^\[\]$]*)\]\([^()\s]*\)", r"\1", " ".join(text.split()))
    for description in DESCRIPTION.finditer(plain):
        for letters, digits, name in re.findall(PROPERTY, description[0]):
            named |= _property(name, in_unicode(letters or digits))
    return named


def proved_in(rows: list[evidence.Row]) -> Class | None:
    """All that the proofs of some rows take f to be, or None if no proof is about a function."""
    classes = {row["functions"] for row in rows} - {"", "every closed convex set"}
    proved: Class = {}
    for words in classes:
        if not (found := PROVED.match(words)):
            raise ValueError(f"a row was proved for {words!r}, which is no class that is known")
        for group, constant in found.groupdict().items():
            if constant:
                proved |= _property(GROUPS[group], "" if group == "convex" else constant)
    return proved if classes else None


def _compared(named: Class, rows: list[evidence.Row]) -> tuple[str, str]:
    proved = proved_in(rows)
    if proved is None:
        return UNPROVED, "is checked on examples only"
    said = f"names {', '.join(named.values()) or 'no class'}"
    if missing := [words for key, words in proved.items() if key not in named]:
        advice = 'Name that, or exempt "class" with a reason'
        return FAULTY, f"{said}, but was proved only if f is {' and '.join(missing)}. {advice}"
    implied = {("convex", "")} if any(name == "strongly convex" for name, _ in proved) else set()
    spare = " and ".join(named[key] for key in named if key not in proved and key not in implied)
    if not spare:
        return READ, ""
    sampled = any(row["verdict"] in evidence.HELD for row in rows)
    if sampled and not any(row["whole"] for row in rows):
        return UNPROVED, f"needs f to be {spare} only in lines that are checked on examples"
    return FAULTY, f"{said}, but was proved without {spare}. Make the two agree"


def verdicts(cells: list[dict[str, Any]]) -> Iterator[Verdict]:
    """A verdict on each statement that names a class, or that was proved for one.

    The standing class is that of the last sentence above that begins "Throughout", "From here on",
    "As before" or "As in the". A statement has it if it names none, or says what f is *also*.
    """
    rows_of = {box.label: rows for box, rows in evidence.statements(cells)}
    standing: Class = {}
    for index, cell in enumerate(cells):
        box = markup.box_of(cell)
        if cell["cell_type"] == "markdown" and not box:
            for sentence in STANDING.findall("".join(cell["source"])):
                standing = named_in(sentence) or standing
        elif box and box.kind in markup.PROVED:
            named, rows = named_in(box.body), rows_of[box.label]
            if not (named or proved_in(rows)):
                continue
            if not named or ALSO.search(box.body):
                named = standing | named
            outcome, text = _compared(named, rows)
            if reason := _exemption(cell):
                needless = FAULTY, 'needs no "exempt": "class". Delete it'
                outcome, text = (EXEMPT, f"is exempt: {reason}") if outcome == FAULTY else needless
            yield Verdict(f"cell {index + 1} ({box.name})", outcome, text)


def _exemption(cell: dict[str, Any]) -> Any:
    """The cell's reason not to compare its class. `claims_in` tells of malformed metadata."""
    try:
        return cell["metadata"]["printed"]["exempt"]["class"]
    except (KeyError, TypeError):
        return None
