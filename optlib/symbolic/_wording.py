"""Theorems and counterexamples in words, with the reader's own names for the points."""

from collections.abc import Mapping, Sequence
from dataclasses import InitVar, dataclass
from fractions import Fraction
from typing import Any

from optlib._display import printable
from optlib.symbolic._algebra import coefficients
from optlib.symbolic._notation import bare, ends_of, in_letters, letter
from optlib.symbolic._numbers import Exact
from optlib.symbolic._symbols import Vector
from optlib.symbolic.kernel._numbers import (
    Free,
    Letter,
    Number,
    Ratio,
    Root,
    letters_in,
    letters_of,
    quotient,
)
from optlib.symbolic.kernel._signs import Condition, range_of
from optlib.symbolic.kernel._substitution import Substitution
from optlib.symbolic.kernel._terms import (
    ONE,
    Measure,
    Product,
    Sum,
    Term,
    Unknown,
    Value,
    unknowns_of,
)
from optlib.symbolic.kernel._theorems import Certificate, Claim, Fact, Lemma, Source, Theorem
from optlib.symbolic.refute._example import Example
from optlib.symbolic.refute._solver import written

LONGEST = 50  # characters of a formula in a table
MOST_TERMS = 8  # of a point whose formula is written out
RELATIONS = {">=": "≥", ">": ">", "==": "="}
FACTS = {
    "tangent": "tangent from {} to {}",
    "upper_parabola": "upper parabola from {} to {}",
    "lower_parabola": "lower parabola from {} to {}",
    "smooth": "smoothness between {} and {}",
    "minimum": "f({}) ≥ f*",
    "optimality": "optimality of x* towards {}",
    "gradient_bound": "gradient bound at {}",
    "obtuse_angle": "obtuse angle at {} towards {}",
    "cauchy_schwarz": "Cauchy–Schwarz for {} and {}",
}


@dataclass(frozen=True)
class Proof:
    """A theorem of the kernel, in words. It prints as the sum that is its certificate.

    Attributes:
        facts: The weight and the name of each fact.
        squares: The weight and the vector of each square.
        constant: What remains, or "" for nothing.
        assumes: True if it rests on a hypothesis of the line itself.
        functions: The class that the proof covers, or "" if no function takes part.
        ranges: The letter and the range of each symbol, such as ``("β", "β > 0")``.
        fixed: The same for each argument that is not free, such as ``("y", "y = x")``.
        further: For how many other symbolic cases the same line was proved.
        using: The conditions between numbers that the signs rest on.
        where: The formula of each point that has been given a name, since it had none.
        otherwise: For a proof by two cases, the first one and the facts of the second.
        scope: All that the line was proved for, as the table says it.
        is_whole: True if it was proved by induction, for every step of a method.
        theorem: The theorem itself, for the first case. It is not pickled.
    """

    facts: tuple[tuple[str, str], ...] = ()
    squares: tuple[tuple[str, str], ...] = ()
    constant: str = ""
    assumes: bool = False
    functions: str = ""
    ranges: tuple[tuple[str, str], ...] = ()
    fixed: tuple[tuple[str, str], ...] = ()
    further: int = 0
    using: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    otherwise: str = ""
    scope: str = ""
    is_whole: bool = False
    theorem: InitVar[Theorem | None] = None  # not a field, so that `asdict` gives plain data

    def __post_init__(self, theorem: Theorem | None) -> None:
        vars(self)["theorem"] = theorem

    def _sum(self, squares: Sequence[str]) -> list[str]:
        facts = [_times(weight, f"[{name}]") for weight, name in self.facts]
        return [*facts, *squares, *filter(None, [self.constant])]

    def _squares(self) -> list[str]:
        return [_times(weight, f"‖{vector}‖²") for weight, vector in self.squares]

    @property
    def summary(self) -> str:
        """The sum on one line, with long squares only counted; "" if everything cancels."""
        squares = self._squares()
        if len("".join(squares)) > LONGEST:
            squares = ["a square" if len(squares) == 1 else f"{len(squares)} squares"]
        return " + ".join(p if len(p) < 4 * LONGEST else "a long term" for p in self._sum(squares))

    def __repr__(self) -> str:
        total = "\n+ ".join(self._sum(self._squares())) or "0"
        names = "".join(f"\nwhere {formula}" for formula in self.where)
        return printable(f"larger side − smaller side\n= {total}{names}")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"theorem": None}


def _times(weight: str, what: str) -> str:
    return what if weight == "1" else f"{weight} · {what}"


class Names:
    """Names for points: those of the reader's variables, or else formulas in them."""

    def __init__(self, *variables: Mapping[str, object]) -> None:
        self.known: dict[Sum, str] = {}
        self._roots: dict[Letter, Number] = {}
        self.introduced: list[str] = []  # the names that have been made up, with their formulas
        for name, x in (item for scope in variables for item in scope.items()):
            if isinstance(x, Vector) and x.terms and not name.startswith("_"):
                self.known.setdefault(x.terms, letter(name))
            elif isinstance(x, Exact):
                self._name_root(name, x.value)

    def _name_root(self, name: str, number: Number) -> None:
        """If the reader calls (1 + √s)/2 by a name, then √s can be written by that name."""
        roots = (x for x in letters_of(number) if isinstance(x, Root) and letters_of(x.base))
        for x in roots:
            if not x.of_letter and len(c := coefficients(number, x)) == 2:
                self._roots.setdefault(x, (Free(name, repr(number), None).number - c[0]) / c[1])

    def number(self, number: Number) -> str:
        return min((in_letters(n, self._measure) for n in self._forms(number)), key=len)

    def weight(self, number: Number) -> str:
        return min((in_letters(n, self._measure, True) for n in self._forms(number)), key=len)

    def _forms(self, number: Number) -> list[Number]:
        """The number, and the same with its roots by name, unless two letters then read alike."""
        named = {x: self._roots[x] for x in letters_of(number) if x in self._roots}
        short = Substitution(named, {}).number(number)
        names = [x.name for x in letters_in([number, short]) if isinstance(x, Free)]
        return [number, short] if len(set(names)) == len(names) else [number]

    def bare(self, number: Number) -> str:
        return bare(number, self._measure)

    def _measure(self, measure: Measure) -> str:
        return f"‖{self.of(measure.of)}‖" if measure.is_norm else f"({self.of(measure.of)})"

    def _term(self, term: Term) -> str:
        if isinstance(term, Value):
            return f"f({self.point(term.gradient.at or Sum())})"
        if isinstance(term, Product):
            u, v = (self.of(unknown.vector) for unknown in term)
            return f"‖{u}‖²" if term.u is term.v else f"⟨{u}, {v}⟩"
        assert isinstance(term, Unknown)
        if term.kind == "minimizer" or term.vector in self.known:
            return "x*" if term.kind == "minimizer" else self.known[term.vector]
        if term.at is None:
            return f"p{term.index}"
        return f"{'∇f' if term.kind == 'gradient' else 'Π'}({self.point(term.at)})"

    def of(self, total: Sum) -> str:
        """The name of a point, or the formula for a point or a scalar."""
        if total in self.known and (len(total) > 1 or next(iter(total)).kind != "minimizer"):
            return self.known[total]
        parts = []
        for term in sorted(total, key=lambda t: (total[t] != 1, _place(t))):
            minus = self.number(total[term]).startswith("−")
            weight = self.number(-total[term] if minus else total[term])
            name = "" if term == ONE else self._term(term)
            is_share = weight.startswith("1/") and name
            text = name + weight[1:] if is_share else _times(weight, name) if name else weight
            parts += ["−" if minus else "+", text]
        return " ".join(parts).removeprefix("+ ") or "0"

    def point(self, x: Sum) -> str:
        """The same, but a point with a long formula and no name gets one."""
        is_vast = len(x) > MOST_TERMS and x not in self.known
        text = f"a sum of {len(x)} vectors" if is_vast else self.of(x)
        if x not in self.known and len(x) > 1 and (is_vast or len(text) > LONGEST / 2):
            self.known[x] = letter(f"u_{len(self.introduced) + 1}")
            self.introduced.append(f"{self.known[x]} = {text}")
            return self.known[x]
        return text

    def condition(self, number: Number, relation: str) -> str:
        """A condition with its negative terms on the right, as in ``L ≥ μ``."""
        if isinstance(number, Ratio):
            plus = number.above.ring.dtype({p: c for p, c in number.above.items() if c > 0})
            left, right = (
                quotient(number.letters, *part.cancel(number.below))
                for part in (plus, plus - number.above)
            )
            if not letters_of(left):
                mirrored = {">=": "≤", ">": "<", "==": "="}[relation]
                return f"{self.bare(right)} {mirrored} {self.bare(left)}"
            return f"{self.bare(left)} {RELATIONS[relation]} {self.bare(right)}"
        return f"{number} {RELATIONS[relation]} 0"

    def _source(self, source: Source) -> str:
        if isinstance(source, Fact):
            points = source.points[:2] if source.name == "cauchy_schwarz" else source.points
            return FACTS[source.name].format(*map(self.point, points))
        if isinstance(source, Claim):
            return source.name or "this case"
        assert isinstance(source, Lemma)
        reason = source.theorem.statement.conclusion.name or "a line"
        return source.wording.format(*map(self.point, source.about)) or f"proved above: {reason}"

    def counterexample(
        self, example: Example, letters: Sequence[Any]
    ) -> tuple[str, dict[str, Any]]:
        """The counterexample in words, and its points by name."""
        point = {self.of(unknown.vector): x for unknown, x in example.points.items()}
        where = [
            f"{letter(x.name)} = {_short(example.values[x])}"
            for x in letters
            if isinstance(x, Free)
        ]
        if example.is_exact and example.sets:
            where.append("Ω = [−1, 1]")
        where += [f"{name} = {x if example.is_exact else written(x)}" for name, x in point.items()]
        if not example.is_exact:
            point = {"f": example.objective, **point}
            if example.sets:
                point["omega"] = next(iter(example.sets.values()))
        return example.words + (f", for {', '.join(where)}" if where else ""), point

    def _other_case(self, theorem: Theorem) -> str:
        """For a proof by cases: when its first certificate applies, and what the second uses."""
        if isinstance(theorem.proof[0], Certificate):
            return ""
        first, second, *_ = parts = [part for part in theorem.proof if isinstance(part, Theorem)]
        if theorem.recurrence:
            return self._other_case(parts[-1])
        cases = (h for h in first.statement.hypotheses if h not in theorem.statement.hypotheses)
        case = next((self.condition(h.quantity[ONE], h.relation) for h in cases), "")
        if not 0 < len(case) <= LONGEST:
            case = "the term within |·|, or the divisor, is positive"
        sources = (s for _, s in _certificate(second).sources if not isinstance(s, Measure))
        facts = ", ".join(f"[{self._source(source)}]" for source in sources)
        return f"if {case}; if not, by {facts or 'its terms alone'}"

    def proof(self, theorem: Theorem, granted: Sequence[Claim] = ()) -> Proof:
        """A theorem in words. The hypotheses `granted` are the prover's, and not the line's."""
        certificate = _certificate(theorem)
        # The definition of a measure is 0, so the sum can do without it.
        weighted = [pair for pair in certificate.sources if not isinstance(pair[1], Measure)]
        sources = [source for _, source in weighted]
        hypotheses = theorem.statement.hypotheses
        using = [h.name for h in hypotheses if h.name and h not in sources]
        for lemma in (
            t
            for t in theorem.proof[1:]
            if isinstance(t, Theorem) and not t.statement.conclusion.name
        ):
            if isinstance(theorem.proof[0], Certificate):
                facts = (s for _, s in _certificate(lemma).sources if isinstance(s, Fact | Lemma))
                using += map(self._source, facts)
        assumes = any(h not in granted for h in hypotheses)
        for x in (x for x in theorem.statement.contents[1] if isinstance(x, Free)):
            for end, text in zip(range_of(x), ends_of(x), strict=True):
                if end in theorem.ranges and _is_restated(x, end, theorem.statement.conclusion):
                    using.append(f"assumed: {text}")
                    assumes = True
                elif end in theorem.ranges and len(letters_of(end.number)) > 1:
                    using.append(text)
        return Proof(
            facts=tuple((self.weight(w), self._source(source)) for w, source in weighted),
            squares=tuple((self.weight(w), self.of(vector)) for w, vector in certificate.squares),
            constant=self.weight(certificate.constant) if certificate.constant else "",
            assumes=assumes,
            using=tuple(dict.fromkeys(using)),
            otherwise=self._other_case(theorem),
            where=tuple(self.introduced),
            is_whole=theorem.recurrence is not None,
            theorem=theorem,
        )


def _short(value: Fraction) -> str:
    return str(value) if value.denominator < 10**9 else f"{float(value):.4g}"


def _place(term: Term) -> tuple[bool, ...] | tuple[int, ...]:
    unknowns = unknowns_of(term)
    return (not unknowns, *(n for u in unknowns for n in (u.kind == "minimizer", u.index)))


def _certificate(theorem: Theorem) -> Certificate:
    """That of the last part of an induction, or of the first of two cases."""
    proof = theorem.proof[::-1] if theorem.recurrence else theorem.proof
    return _certificate(proof[0]) if isinstance(proof[0], Theorem) else proof[0]


def _is_restated(x: Free, end: Condition, claim: Claim) -> bool:
    """Is the claim just an end of the range of x, in other units, and more than its sign?"""
    number = claim.quantity.number
    if not number or not isinstance(end.number, Ratio) or len(end.number.above) == 1:
        return False
    share = number / end.number
    if isinstance(share, Fraction):
        return True
    return len(share.above) == len(share.below) == 1 and x not in share.letters
