"""The SymPy symbol behind `any_number`. Importing this loads SymPy."""

from typing import Any

import sympy


class Carrier(sympy.Dummy):
    """A symbol that brings along the exact number that it `stands_for`, with its range."""

    stands_for: Any

    def __getstate__(self) -> dict[str, Any]:
        return dict(vars(self))
