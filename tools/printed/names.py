"""The convention that joins a printed symbol to a variable of the check."""

import inspect
import operator
import re
from collections.abc import Mapping
from functools import partial, reduce
from typing import Any

from optlib import gap
from tools.printed.arithmetic import rank
from tools.printed.notation import Unreadable

RUNNING = "ijkrstN"
SHIFTED = re.compile(r"([a-zA-Z])(?:([+-])(\d))?")
SPELLINGS = {
    "lambda": ("lam", "lambda_", "lambda"),
    "varepsilon": ("epsilon", "eps", "varepsilon"),
    "epsilon": ("epsilon", "eps"),
    "varphi": ("phi", "varphi"),
    "Omega": ("omega", "Omega"),
}
MISSING: Any = object()


def word(tex: str) -> str:
    r"""The letters of a symbol: \beta is beta, \mathrm{gap} is gap, and * is star."""
    return (
        re.sub(r"\\(math[a-z]+|operatorname)|[\\{} ]", "", tex)
        .replace("*", "star")
        .replace(",", "_")
    )


def _parameters(function: Any) -> list[str]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        p.name for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD
    ]


class Names:
    """The variables of one call of a check, and how the symbols of one line were read.

    Args:
        variables: What the check has.
        stacked: An array with this many axes or more is a sequence, if the running index is a
            variable. One with fewer axes is the current term of the sequence.
    """

    def __init__(self, variables: Mapping[str, Any], stacked: int) -> None:
        self.variables, self.stacked = variables, stacked
        self.read: dict[str, str] = {}  # from a symbol to the Python that it was read as
        self._running = ""

    def find(self, name: str) -> tuple[str, Any]:
        """The spelling of `name` that the check uses, and its value or MISSING."""
        first, bar, rest = name.partition("_")
        spellings = [f"{s.rstrip('_')}_{rest}" if bar else s for s in SPELLINGS.get(first, [first])]
        for spelling in spellings:
            if isinstance(self.variables.get(spelling), Unreadable):
                raise self.variables[spelling]
            if spelling in self.variables:
                return spelling, self.variables[spelling]
        return spellings[0], MISSING

    def get(self, tex: str, name: str, otherwise: str = "") -> Any:
        """The variable `name`, which the symbol `tex` and no other stands for."""
        name, value = self.find(name)
        if value is MISSING:
            raise Unreadable(
                f"reads {tex} as `{name}`{otherwise}, which the check does not have; it has "
                f'{self.listing()}. Define it in the check, or in the cell\'s "names"'
            )
        for other in (t for t, python in self.read.items() if python == name and t != tex):
            raise Unreadable(
                f"reads both {other} and {tex} as `{name}`. Print one symbol, or give the indexed "
                f"one its full name, such as `{name}_i`"
            )
        self.read[tex] = name
        return value

    def lacks_function(self, name: str) -> bool:
        """True if the check has no such name, or only the package's ``gap(f, x)``."""
        value = self.find(name)[1]
        return value is MISSING or value is gap

    def listing(self) -> str:
        own = getattr(self.variables, "maps", [self.variables, {}])[:-1]
        names = sorted({name for scope in own for name in scope if name.isidentifier()})
        return ", ".join(name for name in names[:60] if name[0] != "_") or "no variables"

    def indexed(
        self, tex: str, stem: str, index: str, at: tuple[Any, ...], bound: bool, arguments: int
    ) -> Any:
        """A symbol with an index.

        Args:
            tex: The symbol as printed.
            stem: Its name without the index.
            index: The index as printed.
            at: Its value, or two values for Q_{ij}. It is empty if the index has no value.
            bound: The index is that of a sum or an integral.
            arguments: How many expressions stand in brackets after the symbol.
        """
        shifted = SHIFTED.fullmatch(index.replace(" ", ""))
        letter, sign, steps = shifted.groups() if shifted else ("", None, None)
        shift = ("_next" if sign == "+" else "_prev") * int(steps or 0)
        full = f"{stem}_{letter or word(index)}{shift}"
        known = self.find(full)[1]
        if known is not MISSING and not bound and not (callable(known) and at and not arguments):
            return self.get(tex, full)
        running = bool(letter) and letter in RUNNING and not bound
        if at and not (running and shift and self.find(stem + shift)[1] is not MISSING):
            unshifted = full.removesuffix(shift)
            name, family = self.find(unshifted if callable(self.find(unshifted)[1]) else stem)
            if self._is_family(family, at, arguments, running):
                self.read[tex] = f"{name}({index})" if callable(family) else f"{name}[{index}]"
                return self._term(tex, name, family, at, arguments)
        if not running:
            family = f"a sequence or a function `{self.find(stem)[0]}`"
            if bound or not full.isidentifier():
                need = f"{family}, or a function `{full}`," if full.isidentifier() else family
                raise Unreadable(f"needs {need} for {tex}; the check has {self.listing()}")
            return self.get(tex, full, f" (or as a term of {family})")
        if self._running not in ("", letter):
            raise Unreadable(
                f"has two running indices, {self._running} and {letter}. If both are meant, give "
                f"{tex} its full name, `{full}`"
            )
        self._running = letter
        return self.get(tex, stem + shift)

    def _is_family(self, family: Any, at: tuple[Any, ...], arguments: int, running: bool) -> bool:
        """Does this variable hold all the terms, and not just the current one?"""
        if callable(family):
            parameters = _parameters(family)
            takes_index = parameters[:1] and parameters[0] in [*RUNNING, "n", "m"]
            return bool(takes_index or not running or len(parameters) == arguments + 1)
        if not all(float(index).is_integer() for index in at):
            return False
        is_sequence = isinstance(family, list | tuple | dict | range)
        return is_sequence or rank(family) >= (self.stacked if running else 1)

    @staticmethod
    def _term(tex: str, name: str, family: Any, at: tuple[Any, ...], arguments: int) -> Any:
        if callable(family):
            takes_more = arguments and len(_parameters(family)) != len(at)
            return partial(family, *at) if takes_more else family(*at)
        place = [int(float(index)) for index in at]
        try:
            if min(place) < 0 and not isinstance(family, dict):
                raise IndexError
            return reduce(operator.getitem, place, family)
        except LookupError:
            raise NoSuchTerm(f"reads {tex} as `{name}{place}`, which does not exist") from None


class NoSuchTerm(Unreadable):
    """An index lies outside its sequence. A sum without limits ends there."""
