"""Certificates and counterexamples in words, with the reader's own names for the points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optlib._display import printable
from optlib.symbolic._anyfunction import AnyFunction, constants_of
from optlib.symbolic._facts import Fact
from optlib.symbolic._numbers import Number, exact
from optlib.symbolic._ranges import in_letters, letter, range_of
from optlib.symbolic._refutation import Counterexample
from optlib.symbolic._search import symbols_in
from optlib.symbolic._space import Space
from optlib.symbolic._symbols import Symbol, Vector
from optlib.symbolic._translation import unknowns_in
from optlib.symbolic._verifier import Certificate

LONGEST_SQUARES = 50  # characters, in a table


@dataclass(frozen=True)
class Proof:
    """A certificate that the verifier has accepted, in words. It prints as a sum.

    Attributes:
        facts: The weight and the name of each fact.
        squares: The weight and the vector of each square.
        constant: What remains, or "" for nothing.
        assumes: True if one of the facts is a hypothesis of the line itself.
        functions: The class that the proof covers, or "" if no function takes part.
        ranges: The letter and the range of each symbol, such as ``("β", "β > 0")``.
        fixed: The same for each argument that was a plain number, such as ``("h", "h = 1")``.
        further: For how many other symbolic cases the same line was proved.
    """

    facts: tuple[tuple[str, str], ...] = ()
    squares: tuple[tuple[str, str], ...] = ()
    constant: str = ""
    assumes: bool = False
    functions: str = ""
    ranges: tuple[tuple[str, str], ...] = ()
    fixed: tuple[tuple[str, str], ...] = ()
    further: int = 0

    def _sum(self, squares: Sequence[str]) -> list[str]:
        facts = [_times(weight, f"[{name}]") for weight, name in self.facts]
        return [*facts, *squares, *filter(None, [self.constant])]

    def _squares(self) -> list[str]:
        return [_times(weight, f"‖{vector}‖²") for weight, vector in self.squares]

    @property
    def summary(self) -> str:
        """The sum on one line, with long squares only counted; "" if everything cancels."""
        squares = self._squares()
        if len("".join(squares)) > LONGEST_SQUARES:
            squares = ["a square" if len(squares) == 1 else f"{len(squares)} squares"]
        return " + ".join(self._sum(squares))

    def __repr__(self) -> str:
        total = "\n+ ".join(self._sum(self._squares())) or "0"
        return printable(f"larger side − smaller side\n= {total}")


def scope_of(f: Space, quantities: Sequence[Symbol]) -> dict[str, Any]:
    """What a proof covers, in words: the class of functions, and the ranges of the symbols."""
    beta, mu, bound = (None if c is None else exact(c)[0] for c in constants_of(f))
    points = [f.unknowns[k].at for k in unknowns_in(f, quantities)]
    parts = [*quantities, *(x for x in points if x is not None)]
    symbols = symbols_in(dict(enumerate([beta, mu, bound])), *(part.terms for part in parts))
    functions = ""
    if isinstance(f, AnyFunction) and any(unknown.kind == "gradient" for unknown in f.unknowns):
        kinds = []
        if f.convex:
            kinds.append(f"{_short(mu)}-strongly convex" if mu else "convex")
        if beta:
            kinds.append(f"{_short(beta)}-smooth")
        functions = f"every {', '.join(kinds) or 'function'} f"
        if bound:
            functions += f" with ‖∇f‖ ≤ {in_letters(bound)}"
        if bound and f.over:
            functions += " on the set"
    if any(unknown.within for unknown in f.unknowns):
        functions += ", every closed convex set" if functions else "every closed convex set"
    ranges = tuple((letter(symbol.name), range_of(symbol)) for symbol in symbols)
    return {"functions": functions, "ranges": ranges}


def _short(number: Number) -> str:
    text = in_letters(number)
    return f"({text})" if "/" in text or " " in text else text


def _times(weight: str, what: str) -> str:
    return what if weight == "1" else f"{weight} · {what}"


class Names:
    """Names for points: those of the reader's variables, or else formulas in them."""

    def __init__(self, f: Space, variables: Mapping[str, Any]) -> None:
        self.f = f
        self.known = [
            (letter(name), x.terms)
            for name, x in variables.items()
            if isinstance(x, Vector) and x.owner is f and not name.startswith("_")
        ]

    def of(self, x: Vector) -> str:
        """The name of a point."""
        if x.terms == {0: 1}:
            return "x*"
        for name, terms in self.known:
            if terms == x.terms:
                return name
        if list(x.terms.values()) == [1]:
            (k,) = x.terms
            unknown = self.f.unknowns[k]
            if unknown.kind == "point":
                return f"p{k}"
            return f"{'∇f' if unknown.kind == 'gradient' else 'Π'}({self.of(unknown.at)})"
        parts = []
        for k in sorted(x.terms, key=lambda k: (x.terms[k] != 1, k == 0, k)):
            minus = in_letters(x.terms[k]).startswith("−")
            weight = in_letters(-x.terms[k] if minus else x.terms[k])
            name = self.of(self.f.vector(k))
            term = name + weight[1:] if weight.startswith("1/") else _times(weight, name)
            parts += ["−" if minus else "+", term]
        return " ".join(parts).removeprefix("+ ")

    def refutation(self, example: Counterexample) -> tuple[str, tuple[Any, Any], dict[str, Any]]:
        """The counterexample in words, its two sides, and its points by name."""
        point = {self.of(self.f.vector(k)): t for k, t in sorted(example.points.items())}
        where = [*example.settings, *(f"{name} = {t}" for name, t in point.items())]
        text = f" on {example.function}" if example.function else ""
        text += f", for {', '.join(where)}" if where else ""
        return text, (example.lhs, example.rhs), point

    def proof(self, weighted: Sequence[tuple[Number, Fact]], certificate: Certificate) -> Proof:
        """The certificate in words. What a lemma brings with it stays inside the lemma."""
        own = len(certificate.squares) - sum(len(fact.proof.squares) for _, fact in weighted)
        constant = certificate.constant - sum(w * fact.proof.constant for w, fact in weighted)
        facts = [
            (in_letters(weight), fact.wording.format(*map(self.of, fact.points)))
            for weight, fact in weighted
        ]
        squares = [(in_letters(w), self.of(vector)) for w, vector in certificate.squares[:own]]
        assumes = any(rule == "given" for _, rule, _ in certificate.facts)
        return Proof(
            tuple(facts), tuple(squares), in_letters(constant) if constant else "", assumes
        )
