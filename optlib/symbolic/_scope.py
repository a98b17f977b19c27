"""All that a theorem covers, in words: the sentence that begins "Proved exactly for"."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from optlib.symbolic._notation import bare, letter, written_range
from optlib.symbolic._wording import LONGEST, Names, Proof
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.kernel._numbers import Free, Number, letters_in
from optlib.symbolic.kernel._terms import Sum, Unknown, constant, contents
from optlib.symbolic.kernel._theorems import Theorem

Pairs = Sequence[tuple[str, str]]


def with_scope(
    proof: Proof, theorem: Theorem, fixed: Pairs = (), idle: Collection[Sum] = ()
) -> Proof:
    """The proof with what its theorem covers.

    `fixed` names the arguments that are no symbols. `idle` are free points and letters that play
    no part, and are left unsaid.
    """
    statement, recurrence = theorem.statement, theorem.recurrence
    unknowns, letters = statement.contents
    classes = [_class_of(statement.function, statement.has_minimizer)] if statement.function else []
    classes += ["every closed convex set"] if any(unknown.within for unknown in unknowns) else []
    state = recurrence.first.numbers if recurrence else ()  # these are the method's, and not free
    free = [x for x in letters if isinstance(x, Free) and x not in state]
    free = [x for x in free if constant(x.number) not in idle]
    free.sort(key=lambda x: not (x.low or x.high))
    ranges = [(letter(x.name), written_range(x)) for x in free]
    arguments = [(name, x) for name, x in statement.arguments if name and x not in idle]
    in_class = letters_in(statement.function.constants) if statement.function else []
    points, tied = _free_and_tied(
        arguments, {constant(x.number) for x in free if x not in in_class}
    )

    scope = ", ".join([*classes, *([f"all {', '.join(points)}"] if points else [])])
    if ranges:
        scope += f"{' and ' if scope else ''}all {', '.join(text for _, text in ranges)}"
    scope = scope or "all points"
    if settings := (*tied, *fixed):
        scope += f", with {', '.join(text for _, text in settings)}"
    described = replace(proof, functions=", ".join(classes), ranges=tuple(ranges), fixed=settings)
    return replace(described, scope=scope)


def _free_and_tied(
    arguments: Sequence[tuple[str, Sum]], letters: Collection[Sum]
) -> tuple[list[str], Pairs]:
    """The arguments that are free points, and the formula for each one that is not free.

    A method's option ``step`` is free too, if it has one of the free `letters` to itself.
    """
    names, points, others = Names(), [], []
    for name, total in arguments:
        point = next((u for u in total if isinstance(u, Unknown) and u.kind == "point"), None)
        if point and total == point.vector and total not in names.known:
            names.known[total] = letter(name)
            points.append(letter(name) + (" in the set" if point.within else ""))
        else:
            others.append((letter(name), total))
    tied, seen = [], set()
    for name, total in others:
        text = names.of(total) if total.number is None else names.bare(total.number)
        if total.number is None and (len(text) > LONGEST or names.introduced):
            sources = (names.of(u.vector) for u in contents([total])[0] if u.kind == "point")
            text = f"a formula in {' and '.join(sources) or 'x*'}"
            names.introduced.clear()
        if total in seen or not (text == name or (name == "step" and total in letters)):
            tied.append((name, f"{name} = {text}"))
        if total.number is None:
            names.known.setdefault(total, name)
        seen.add(total)
    return points, tied


def _class_of(f: FunctionClass, has_minimizer: bool) -> str:
    def short(number: Number) -> str:
        text = bare(number)
        return f"({text})" if "/" in text or " " in text else text

    kinds = []
    if f.convex:
        kinds.append(
            f"{short(f.strong_convexity)}-strongly convex" if f.strong_convexity else "convex"
        )
    if f.smoothness:
        kinds.append(f"{short(f.smoothness)}-smooth")
    features = []
    if f.lipschitz:
        features.append(f"‖∇f‖ ≤ {bare(f.lipschitz)}")
    if has_minimizer:
        features.append("a minimizer x*")
    text = f"every {', '.join(kinds) or 'function'} f"
    return (
        f"{text} with {' and '.join(features)}{' on the set' if f.over else ''}"
        if features
        else text
    )
