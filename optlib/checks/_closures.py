"""Reach the symbols that a reader's function takes from outside its arguments.

Left alone they would be SymPy's, which answers ``i == 0`` and cancels ``i / i`` without a trace.
"""

from collections.abc import Callable
from functools import partial
from types import CellType, CodeType, FunctionType
from typing import Any

from optlib.methods._method import Averaged, Method
from optlib.symbolic._formulas import is_formula


def rebound(x: Any, change: Callable[[Any], Any], within: tuple[FunctionType, ...] = ()) -> Any:
    """A function or a method, with `change` applied to each symbol that it reads from outside.

    Those are its defaults, its closure, the global variables that it names, and the same for the
    functions among them. `within` are the functions that have led to it.
    """
    if is_formula(x):
        return change(x) if x.free_symbols else x
    inner = partial(rebound, change=change, within=within)
    if type(x) is partial:
        return partial(inner(x.func), *map(inner, x.args), **_each(x.keywords, inner))
    if type(x) is Method:
        return Method(inner(x.start), inner(x.step), inner(x.points))
    if type(x) is Averaged:
        return Averaged(inner(x.method), x.with_start)
    if not isinstance(x, FunctionType) or x in within:
        return x
    if within and x.__globals__ is not within[0].__globals__:
        return x  # it is a library's
    return _function(x, partial(rebound, change=change, within=(*within, x)))


def _function(old: FunctionType, inner: Callable[[Any], Any]) -> FunctionType:
    names = _names_in(old.__code__) & old.__globals__.keys()
    outside = {name: old.__globals__[name] for name in names}
    changed = {name: x for name, x in _each(outside, inner).items() if x is not outside[name]}
    new = FunctionType(
        old.__code__,
        old.__globals__ | changed if changed else old.__globals__,
        old.__name__,
        tuple(map(inner, old.__defaults__ or ())),
        tuple(_cell(cell, inner) for cell in old.__closure__ or ()),
    )
    new.__kwdefaults__ = _each(old.__kwdefaults__ or {}, inner)
    vars(new).update(vars(old))
    return new


def _each(entries: dict[str, Any], inner: Callable[[Any], Any]) -> dict[str, Any]:
    return {name: inner(x) for name, x in entries.items()}


def _names_in(code: CodeType) -> set[str]:
    nested = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*map(_names_in, nested))


def _cell(cell: CellType, inner: Callable[[Any], Any]) -> CellType:
    try:
        old = cell.cell_contents
    except ValueError:  # the variable has no value yet
        return cell
    new = inner(old)
    return cell if new is old else CellType(new)
