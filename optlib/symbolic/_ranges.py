"""Symbols for numbers in a range."""

from optlib.symbolic._formulas import Formula, new_letter
from optlib.symbolic._numbers import exact, require_defined
from optlib.symbolic._path import signs_of
from optlib.symbolic.kernel._numbers import Bound, NotCovered


def any_number(
    name: str,
    *,
    above: object = None,
    at_least: object = None,
    below: object = None,
    at_most: object = None,
) -> Formula:
    """A SymPy expression that takes every value in a range.

    Each call gives a new number, whatever its name. An end may be an integer, a fraction, or a
    formula in other such numbers. The range must not be empty for any of their values.

    Example:
        >>> any_number("beta", above=0).is_positive
        True
        >>> (any_number("r", at_least=1) - 1).is_nonnegative
        True
    """
    if not isinstance(name, str):
        raise TypeError(f'name must be text, such as "beta", not {name!r}')
    low, high = _bound(name, above, at_least), _bound(name, below, at_most)
    if low and high:
        signs = signs_of(high.end - low.end)
        if -1 in signs or (0 in signs and (low.is_open or high.is_open)):
            raise ValueError(
                f"the range of {name} may be empty: its upper end must lie above its lower, "
                "for all values of their symbols"
            )
    return new_letter(name, low, high).formula


def _bound(name: str, open_end: object, closed_end: object) -> Bound | None:
    if open_end is None and closed_end is None:
        return None
    if open_end is not None and closed_end is not None:
        raise ValueError(f"{name} can have only one lower end and one upper end")
    end = exact(closed_end if open_end is None else open_end)
    try:
        require_defined(end)
    except NotCovered as refusal:
        raise NotCovered(f"an end of the range of {name} cannot be used: {refusal}") from None
    return Bound(end.value, is_open=open_end is not None)
