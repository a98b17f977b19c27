"""Run a method or a line of a proof on symbols, which stand for every function at once."""

from optlib.symbolic._anyfunction import AnyFunction
from optlib.symbolic._ranges import any_number
from optlib.symbolic._space import AnySet, Space
from optlib.symbolic._wording import Proof
from optlib.symbolic.kernel._numbers import NotCovered
from optlib.symbolic.worst._interpolation import Envelope, Hull
from optlib.symbolic.worst._maximum import Maximum
from optlib.symbolic.worst._semidefinite import SolverError
from optlib.symbolic.worst._worst import WorstCase, worst_case

__all__ = [
    "AnyFunction",
    "AnySet",
    "Envelope",
    "Hull",
    "Maximum",
    "NotCovered",
    "Proof",
    "SolverError",
    "Space",
    "WorstCase",
    "any_number",
    "worst_case",
]
