"""The value of a printed expression, in the variables of one call of a check."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy.integrate import quad

from optlib.checks._rounding import Rounded, plain, tracked
from optlib.vectors import EPS, dot, norm, sq
from tools.printed.arithmetic import combine, floats, is_exact, power, rank
from tools.printed.names import MISSING, Names, NoSuchTerm, word
from tools.printed.notation import Unreadable, parse, script

MARKS = {"^*": "_star", "^\\star": "_star", "^+": "_plus", "^-": "_minus"}
RANGE = re.compile(
    r"(?:(?P<low>.+?)\s*\\leq?\s*(?=[a-z]\s*(?:\\le|<)))?(?P<index>[a-z])\s*"
    r"(?:(?:=|\\geq?)\s*(?P<start>.+)|>(?P<after>.+)|\\leq?\s*(?P<end>.+)|<(?P<before>.+))?"
)
LONGEST_SUM = 5000
GAP = ("delta", "gap")


class Misshapen(Unreadable):
    """The shapes do not fit, most often because a name is not what the TeX takes it for."""


class Transposed:
    """A row vector, waiting for the column or matrix on its right."""

    def __init__(self, vector: Any) -> None:
        self.vector = vector


def _times(a: Any, b: Any) -> Any:
    if isinstance(a, Transposed):
        product = combine(dot, a.vector, b) if rank(b) == 1 else _times(_flipped(b), a.vector)
        return product if rank(b) == 1 else Transposed(product)
    if isinstance(b, Transposed):
        if rank(a) == 0:
            return Transposed(_times(a, b.vector))
        return combine(operator.mul, a[:, None], b.vector[None, :])
    if rank(a) == 1 and rank(b) > 0:
        raise Misshapen("multiplies by a vector without a transpose")
    if rank(a) == rank(b) == 2:
        return combine(dot, a[:, None, :], _flipped(b)[None, :, :])
    return combine(dot if rank(a) and rank(b) else operator.mul, a, b)


def _flipped(a: Any) -> Any:
    if rank(a) == 2:
        return Rounded(a.value.T, np.transpose(a.magnitude)) if isinstance(a, Rounded) else a.T
    return Transposed(a) if rank(a) else a


def _plus(a: Any, b: Any, operation: Callable[[Any, Any], Any] = operator.add) -> Any:
    if rank(a) != rank(b):
        raise Misshapen("adds a number to an array, or a vector to a matrix")
    return combine(operation, a, b)


SERIES: dict[str, Callable[[list[Any]], Any]] = {
    "sum": lambda terms: reduce(_plus, terms) if terms else 0,
    "prod": lambda terms: reduce(_times, terms, 1),
    "min": partial(min, key=floats),
    "max": partial(max, key=floats),
}


class Evaluator:
    """Walk the tree of an expression. There is a method for each rule of the grammar."""

    def __init__(self, names: Names, wrapped: bool) -> None:
        self.names = names
        self.wrapped = wrapped  # the check's functions take numbers with their rounding errors
        self.bound: dict[str, Any] = {}
        self.terms = 0  # how many terms of sums and values of integrands have been computed

    def __call__(self, tex: str) -> Any:
        return self.value(parse(tex))

    def value(self, tree: Any) -> Any:
        return getattr(self, tree.data)(*tree.children)

    def leaf(self, value: Any, *identity: Any) -> Any:
        """Every value that comes from the check passes through here."""
        if isinstance(value, list | tuple):
            return np.array(value, object) if all(map(is_exact, value)) else tracked(value)
        return int(value) if isinstance(value, np.integer) else value

    def index(self, tex: str) -> Any:
        """The value of a subscript or of a limit."""
        return self(tex)

    def number(self, *digits: str) -> Any:
        text = "".join(digits)
        return Fraction(text) if "." in text else int(text)

    def negate(self, a: Any) -> Any:
        return -self.value(a)

    def add(self, a: Any, b: Any) -> Any:
        return _plus(self.value(a), self.value(b))

    def subtract(self, a: Any, b: Any) -> Any:
        return _plus(self.value(a), self.value(b), operator.sub)

    def divide(self, a: Any, b: Any) -> Any:
        return combine(operator.truediv, self.value(a), self.value(b))

    def root(self, a: Any) -> Any:
        return np.sqrt(tracked(self.value(a)))

    def inner(self, a: Any, b: Any) -> Any:
        return combine(dot, self.value(a), self.value(b))

    def norm(self, a: Any) -> Any:
        value = self.value(a)
        if rank(value) == 2:
            return np.linalg.norm(floats(value), 2)
        return norm(tracked(value)) if rank(value) else abs(value)

    def absolute(self, a: Any) -> Any:
        return abs(self.value(a))

    def floor(self, a: Any) -> Any:
        return math.floor(plain(self.value(a)))

    def ceiling(self, a: Any) -> Any:
        return math.ceil(plain(self.value(a)))

    def brackets(self, *items: Any) -> Any:
        if len(items) > 1:
            raise Unreadable("has a list in brackets with no function before it")
        return self.value(items[0])

    def function(self, name: str) -> Any:
        name = word(name).replace("ln", "log")
        if name in SERIES:
            return lambda *values: SERIES[name](list(values))
        return lambda value: getattr(np, name)(tracked(value))

    def gradient(self, symbol: Any) -> Any:
        function = self.symbol(*symbol.children)
        name = f"grad_{word(symbol.children[-1])}"
        return (
            function.grad
            if hasattr(function, "grad")
            else self.names.get(rf"\nabla {name[5:]}", name)
        )

    def symbol(self, *tokens: str) -> Any:
        return self._named(list(tokens), [], 0)

    def product(self, *factors: Any) -> Any:
        return reduce(_times, self._operands(list(factors)))

    def _operands(self, factors: list[Any]) -> Iterator[Any]:
        """The values of factors that stand side by side. A function takes in what follows it."""
        while factors:
            factor = factors.pop(0)
            if factor.data != "factor":
                yield self.value(factor)
                continue
            atom, scripts = factor.children[0], list(factor.children[1].children)
            follows = factors[0].children[0] if factors and factors[0].data == "factor" else None
            arguments = follows.children if follows and follows.data == "brackets" else []
            if atom.data == "norm" and scripts[:1] == ["^2"]:
                inside = self.value(atom.children[0])
                value = sq(inside) if rank(inside) == 1 else self.value(atom) ** 2
                scripts.pop(0)
            elif atom.data == "symbol":
                value = self._named(list(atom.children), scripts, len(arguments))
            else:
                value = self.value(atom)
            if callable(value) and arguments:
                value = self._apply(value, [self.value(a) for a in arguments], atom)
                scripts += factors.pop(0).children[1].children
            elif atom.data == "function" and factors:
                value, factors = value(self.product(*factors)), []
            elif callable(value):
                name = " ".join(atom.scan_values(lambda _: True))
                raise Unreadable(f"uses {name} as a value, but the check has a function")
            yield reduce(self._scripted, scripts, value)

    def _apply(self, function: Any, arguments: list[Any], atom: Any) -> Any:
        if atom.data == "function":
            return function(*arguments)
        result = function(*(arguments if self.wrapped else map(plain, arguments)))
        given = function.args if isinstance(function, partial) else ()
        called = getattr(function, "func", function)
        owner = id(getattr(called, "__self__", called))
        return self.leaf(result, f"{owner}.{getattr(called, '__name__', '')}", *given, *arguments)

    def _scripted(self, value: Any, token: str) -> Any:
        if token[0] == "^":
            return (
                _flipped(value) if script(token) == r"\top" else power(value, self(script(token)))
            )
        if token[0] == "_" and rank(value):
            return value[self.index(script(token))]
        raise Unreadable(f"has the script {token} on something that is not a name")

    def _named(self, tokens: list[str], scripts: list[str], arguments: int) -> Any:
        """The value of a letter. The scripts that belong to its name are taken off `scripts`."""
        tex, stem = " ".join(tokens), "_".join(word(token) for token in reversed(tokens))
        index = ""
        for token in list(scripts):
            mark = "_prime" if token == "'" else MARKS.get(token[0] + script(token), "")
            if mark or token[0] == "_":
                tex, stem, index = tex + token, stem + mark, index if mark else script(token)
                scripts.remove(token)
        exponent = script(scripts[0]) if scripts and not index else ""
        if exponent and self._is_index(stem, exponent):
            tex, index = tex + scripts.pop(0), exponent
        elif stem == "e" and exponent and (exponent != "2" or self.names.find("e")[1] is MISSING):
            return math.e
        if stem in GAP and arguments == 1 and not index and self.names.lacks_function(stem):
            return self._gap
        if not index:
            return self.bound[stem] if stem in self.bound else self._plain(tex, stem)
        if stem == "Pi":
            return self.names.get(index, word(index)).project
        if tex == "H_f" and self.names.find("H_f")[1] is MISSING:
            return self.names.get(tex, "H", " or `H_f`")
        bound = any(name in self.bound for name in map(word, re.findall(r"\\[a-z]+|[a-z]", index)))
        at = self._place(index)
        value = self.names.indexed(tex, stem, index, at, bound, arguments)
        if callable(value):
            return value
        python = self.names.read[tex]
        return self.leaf(value, *([python] if python.isidentifier() else [stem, *at]))

    def _gap(self, x: Any) -> Any:
        """δ(x) and gap(x) are f(x) − f*, if the check has no function of that name."""
        return combine(operator.sub, self.names.get("f", "f")(x), self("f^*"))

    def _place(self, index: str) -> tuple[Any, ...]:
        """The numbers in a subscript: one, two for Q_{ij}, and none for g_x or an unknown i."""
        parts = list(index) if re.fullmatch("[a-z]{2}", index) else index.split(",")
        read = dict(self.names.read)
        try:
            at = tuple(self.index(part) for part in parts)
        except Unreadable:
            return ()
        finally:
            self.names.read = read
        if any(rank(value) for value in at):
            return ()
        return at if self.wrapped else plain(at)

    def _is_index(self, stem: str, exponent: str) -> bool:
        """Is this superscript an index, as in x^r? On a number or a matrix it is a power."""
        if stem in self.bound or not re.fullmatch(r"-?[01]|[a-zA-Z] *([+-] *\d)?", exponent):
            return False
        value = self.names.find(stem)[1]
        if value is MISSING:
            return stem != "e"
        if callable(value) or isinstance(value, list | tuple | dict):
            return True
        return rank(value) == 1 or rank(value) == 2 and not (stem.isupper() and self._square(value))

    @staticmethod
    def _square(matrix: Any) -> bool:
        return len(set(floats(matrix).shape)) == 1

    def _plain(self, tex: str, name: str) -> Any:
        """A symbol without an index. The check need not define π, x* and f*."""
        if self.names.find(name)[1] is MISSING:
            f = self.names.find("f")[1]
            if name == "pi":
                return math.pi
            if name == "f_star" and f is not MISSING:
                return self("f(x^*)")
            if name == "x_star" and getattr(f, "minimizer", None) is not None:
                self.names.read[tex] = "f.minimizer"
                return self.leaf(f.minimizer, name)
        value = self.names.get(tex, name)
        return value if callable(value) or hasattr(value, "project") else self.leaf(value, name)

    def _at(self, name: str, value: Any, body: Any) -> Any:
        self.terms += 1
        outer, self.bound = self.bound, self.bound | {name: value}
        try:
            return self.value(body)
        finally:
            self.bound = outer

    def series(self, sign: str, scripts: Any, body: Any) -> Any:
        """A sum, a product, a minimum or a maximum. Without a limit, it takes all the terms."""
        limits = {token[0]: script(token) for token in scripts.children}
        found = RANGE.fullmatch(limits.get("_", ""))
        if not found:
            raise Unreadable(f"has a {sign} that does not run over an index. Exempt the line")
        first = found["low"] or found["start"] or (found["after"] and f"{found['after']} + 1")
        last = limits.get("^") or found["end"] or (found["before"] and f"{found['before']} - 1")
        start = int(self.index(first)) if first else 0
        terms = []
        for n in range(start, int(self.index(last)) + 1 if last else LONGEST_SUM):
            try:
                terms.append(self._at(found["index"], n, body))
            except NoSuchTerm:
                if not first and n == 0:  # a sequence that starts at 1
                    continue
                if last or not terms:
                    raise
                break
        if not last and n == LONGEST_SUM - 1:
            raise Unreadable(f"has a {sign} that never ends. Print its limits, or use a list")
        return SERIES[word(sign)](terms)

    def integral(self, scripts: Any, body: Any, differential: str) -> Any:
        limits = {token[0]: float(floats(self(script(token)))) for token in scripts.children}
        name = word(differential.partition("d")[2])
        noise = [0.0]

        def integrand(t: float) -> float:
            value = tracked(self._at(name, t, body))
            noise.append(float(value.magnitude))
            return float(value.value)

        accuracy = {"epsabs": 0, "epsrel": 1e-8, "limit": 20, "full_output": True}
        value, error, *_ = quad(integrand, limits["_"], limits["^"], **accuracy)
        return Rounded(value, max(noise) + (error + 1e-9 * abs(value)) / EPS / 10)
