"""When Σ m·Aₘ is positive at all sizes, for monomials m such as n²·3ⁿ.

Let r₀ ≤ r₁ ≤ … be the bases of the powers of n, each once more than its degree, and E the shift
n ↦ n + 1. Then f(n) = Σₖ cₖ·hₖ(n), where cₖ is (E − r₀)…(E − rₖ₋₁) f at 0, and hₖ(n) is the sum
of all products of n − k of r₀, …, rₖ, which is never negative. So f is positive if each cₖ is.
For a polynomial this is Newton's series, with hₖ(n) = C(n, k).

Powers of a negative or complex ratio must cancel, or else be outweighed even at their lowest.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Mapping

from semantics.exact.functions import sqrt
from semantics.exact.matrices import identity, norm2
from semantics.exact.numbers import Exact
from semantics.prover.trusted.validity.forms import Atom, Monomial, at, monomial
from semantics.prover.trusted.validity.orders import Linear
from semantics.prover.trusted.validity.semidefinite import Polynomial, summed
from semantics.prover.trusted.validity.theory import VALIDITY

type Coordinate = Mapping[Monomial, Exact]
"""A weight for some of the Aₘ."""

_SHIFTS = 100
_ONE = Exact.of(1)


@VALIDITY.rule("sequences")
def nonnegative(polynomial: Polynomial, positive: Callable[[Exact], bool]) -> bool:
    """Whether each coordinate is positive, once as many first sizes as needed are set apart."""
    waves = any(n.oscillates for m in polynomial for n in m)
    pending = [_merged(polynomial)]
    for _ in range(_SHIFTS):
        if not pending:
            return True
        p = pending.pop()
        found = coordinates(low := lower_bound(p) if waves else p)
        values = summed((key, low[m] * r) for key, x in found.items() for m, r in x.items())
        if negative := [key for key, a in values.items() if not positive(a)]:
            later = [n for key in found if len(key) > len(negative[0]) for n in key if n.counts]
            if not later or (() in negative and not waves):
                return False
            n = max(later, key=later.count)
            pending += [_at(p, n, {n: 1, None: 1}), _at(p, n, {})]
    return not pending


def _merged(p: Polynomial) -> Polynomial:
    """With one spelling for each ratio, so that its powers can cancel."""
    bases = list(dict.fromkeys([n.base for m in p for n in m if n.base is not None]))
    first = {r: next(s for s in bases if not r - s) for r in bases}
    return summed(
        (monomial([n._replace(base=n.base and first[n.base]) for n in m]), a) for m, a in p.items()
    )


def lower_bound(p: Polynomial) -> Polynomial:
    """−|m|·‖A‖ in the place of each m·A that oscillates."""

    def lowest(m: Monomial, a: Exact) -> tuple[Monomial, Exact]:
        if not any(n.oscillates for n in m):
            return m, a
        moduli = [n._replace(base=n.base and sqrt(n.base * n.base.conj())) for n in m]
        return monomial(moduli), identity(a.shape[0]) * -sqrt(norm2(a.reshape(-1, 1)))

    return summed(itertools.starmap(lowest, p.items()))


def _at(p: Polynomial, n: Atom, size: Linear) -> Polynomial:
    return summed((s.monomial, a * s.coefficient) for m, a in p.items() for s in at(m, {n: size}))


def coordinates(monomials: Iterable[Monomial]) -> dict[Monomial, Coordinate]:
    """The cₖ, for each size in turn. In a key, a size that is repeated k times stands for hₖ."""
    found: dict[Monomial, Coordinate] = {m: {m: _ONE} for m in monomials}
    for n in sorted({atom.size for m in found for atom in m if atom.counts}):
        terms = {m: (m.count(n), _base(m, n)) for m in found}
        degrees = {r: max([j for j, s in terms.values() if s == r]) for _, r in terms.values()}
        roots = tuple([r for r in sorted(degrees, key=float) for _ in range(degrees[r] + 1)])
        parts: dict[Monomial, list[tuple[Monomial, Exact]]] = {}
        for m, x in found.items():
            rest = [atom for atom in m if atom.size != n]
            for k, c in _differences(*terms[m], roots):
                parts.setdefault(monomial(rest + [n] * k), []).extend([(o, x[o] * c) for o in x])
        found = {key: summed(weights) for key, weights in parts.items()}
    return found


def _base(m: Monomial, n: Atom) -> Exact:
    return next((atom.base for atom in m if atom.size == n and atom.base is not None), _ONE)


@functools.lru_cache(maxsize=1024)
def _differences(degree: int, base: Exact, roots: tuple[Exact, ...]) -> list[tuple[int, Exact]]:
    """Each k with its cₖ, for f(n) = n^degree·baseⁿ."""
    values, found = [base**n * n**degree for n in range(len(roots))], []
    for k, r in enumerate(roots):
        found += [] if values[0].cancelled else [(k, values[0])]
        values = [after - before * r for before, after in itertools.pairwise(values)]
    return found
