"""Which facts to try together: the sets in which each term that must cancel has both signs.

The values of f must cancel. No square may be left negative. And if nothing makes the square of a
vector positive, then its inner products must cancel too.
"""

from collections.abc import Iterator, Sequence

from optlib.symbolic.kernel._terms import ONE, Product, Sum, Term, Value

Chosen = frozenset[int]
MOST_VISITS = 12_000  # incomplete sets that are looked at, for one size


def is_square(term: Term) -> bool:
    """Is the term never negative?"""
    return term == ONE or (isinstance(term, Product) and term.u is term.v)


class Choices:
    """`columns` are the quantity to be proved and then the facts, each at one value of the letters.

    What is left of the quantity is the sum of column 0 and of the negatives of the chosen ones.
    """

    def __init__(self, columns: Sequence[Sum]) -> None:
        signed: list[dict] = [columns[0], *(-column for column in columns[1:])]
        terms = list(dict.fromkeys(term for column in columns for term in column))
        raising = {t: frozenset(k for k, c in enumerate(signed) if c.get(t, 0) > 0) for t in terms}
        lowering = {t: frozenset(k for k, c in enumerate(signed) if c.get(t, 0) < 0) for t in terms}
        # If a set holds a column of `causes`, then it must hold one of `cures`.
        rules: set[tuple[Chosen, Chosen]] = set()
        for term in terms:
            up, down = raising[term], lowering[term]
            if isinstance(term, Value):
                rules |= {(up, down), (down, up)}
            elif is_square(term):
                rules.add((down, up))
            elif isinstance(term, Product):
                for u in term:
                    room = raising.get(Product(u, u), frozenset())
                    rules |= {(up, down | room), (down, up | room)}
        ordered = sorted(rules, key=lambda rule: (len(rule[1]), sorted(rule[1])))
        self._cures = [
            [cures for causes, cures in ordered if k in causes] for k in range(len(columns))
        ]
        self._visits = 0

    def of_size(self, size: int, pool: Chosen, seed: Chosen = frozenset()) -> list[tuple[int, ...]]:
        """The sets of so many columns from `pool`, besides those of `seed`."""
        self._visits = 0
        chosen = seed | {0}
        needs = [cures for k in sorted(chosen) for cures in self._cures[k]]
        found = self._completions(chosen, needs, size, pool - seed)
        return sorted(tuple(sorted(complete - {0})) for complete in found)

    def _completions(
        self, chosen: Chosen, needs: list[Chosen], left: int, pool: Chosen
    ) -> Iterator[Chosen]:
        needs = [cures for cures in needs if cures.isdisjoint(chosen)]
        self._visits += 1
        if left == 0:
            yield from [] if needs else [chosen]
            return
        if left == 1:
            options = pool.intersection(*needs)
        else:
            options = min((pool & cures for cures in needs), key=len, default=pool)
        for k in sorted(options):
            pool -= {k}
            if self._visits < MOST_VISITS:
                yield from self._completions(chosen | {k}, needs + self._cures[k], left - 1, pool)
