"""Every small program, up to the names of its bound variables.

The typing rules are read as a logic program, with tabling. A goal is a type and the types of the
variables in scope. Its answers are the instances of that goal that terms of a given size have as
their principal typing. Terms are counted and indexed, and built only when asked for.
"""

import bisect
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.edit import shadowed
from generators.source.patterns import Field, Pattern, Solution, canonical, pattern, unified
from generators.source.productions import is_paper
from generators.source.schemas import ALPHABET, Schema, filled, schemas
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.types import BOOL, DATA, NAT, QLIST, Basic, Q, Signature, Type
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import OBSERVANT
from semantics.program import Given, Program
from semantics.quantum.gates import FIXED, GATES, ROTATIONS, Gate
from semantics.quantum.states import State
from semantics.source.checker import TYPING
from semantics.source.syntax import (
    AFFINE,
    Arrow,
    Ket,
    Lam,
    Mode,
    Term,
    Tick,
    Unitary,
    Var,
    numeral,
)

_KETS, _GATES = ALPHABET[State], ALPHABET[Gate]

_OPEN = (
    Given("x0", Q, Ket(_KETS[1])),
    Given("x1", NAT, numeral(1), exponential=True),
    Given("x2", Arrow(Q, AFFINE, Q), Lam("q", Tick(Unitary(_GATES[0], Var("q")))), True),
)

_APART = 100
"""More metavariables than any goal has."""


class _Product[T](Sequence[T]):
    """`build(a, b, …)` for each a of the first factor, each b of the second, and so on."""

    def __init__(self, build: Callable[..., T], *factors: Sequence[Any]) -> None:
        self._build, self._factors = build, [(factor, len(factor)) for factor in factors]
        self._length = math.prod(map(len, factors))

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        chosen = []
        for factor, length in self._factors:
            index, at = divmod(index, length)
            chosen.append(factor[at])
        return self._build(*chosen)


class _Sum[T](Sequence[T]):
    """One sequence after another."""

    def __init__(self, parts: Sequence[Sequence[T]]) -> None:
        self._parts, self._starts = parts, [0, *itertools.accumulate(map(len, parts))]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        part = bisect.bisect(self._starts, index) - 1
        return self._parts[part][index - self._starts[part]]


class _Table:
    def __init__(self, calculus: Calculus, added_only: bool = False) -> None:
        self.types = [d.type for d in calculus[DATA].values() if d.type not in (BOOL, QLIST)]
        signature = Signature(calculus)
        signature.constructors = {
            name: c for name, c in signature.constructors.items() if c.result in self.types
        }
        letters = {**ALPHABET, Gate: [*_GATES, *_added_gates(calculus)]}
        # Shells with one typing, such as those of two gates, share their place in the table.
        self._rules: dict[Pattern, list[Schema]] = defaultdict(list)
        forms = [form for form in calculus[TYPING] if not (added_only and is_paper(form))]
        for form in [form for form in forms if form is not Var]:
            for rule in schemas(calculus, signature, form, letters):
                asked = [(p.type, *[x.type for x in p.variables]) for p in rule.premises]
                self._rules[_simple((rule.conclusion, *asked))].append(rule)
        self.answers = functools.cache(self._answers)

    def _answers(self, size: int, goal: Pattern) -> dict[Pattern, Sequence[Term]]:
        ty, *context = goal
        found: dict[Pattern, list[Sequence[Term]]] = defaultdict(list)
        for level, assumed in enumerate(context if size == 1 else ()):
            if (solution := unified(assumed, ty, {})) is not None:
                found[canonical(goal, solution)].append([Var(f"x{level}")])
        for (conclusion, *premises), rules in self._rules.items():
            if len(premises) < size and (start := unified(conclusion, ty, {})) is not None:
                shells = [_named(rule, len(context)) for rule in rules]
                goals = [(asked, *context, *bound) for asked, *bound in premises]
                for solution, operands in self._operands(goals, size - 1, start):
                    found[canonical(goal, solution)].append(_Product(_node, shells, *operands))
        return {answer: _Sum(parts) for answer, parts in found.items()}

    def _operands(
        self, goals: Sequence[Pattern], size: int, solution: Solution
    ) -> Iterator[tuple[Solution, tuple[Sequence[Term], ...]]]:
        """The ways to meet these goals with `size` nodes in all."""
        if not goals:
            yield from [(solution, ())] if size == 0 else []
            return
        first, *rest = goals
        for n in range(1, size - len(rest) + 1) if rest else [size]:
            for answer, terms in self.answers(n, canonical(first, solution)).items():
                extended = unified(first, canonical(answer, {}, _APART * len(goals)), solution)
                assert extended is not None
                for whole, others in self._operands(rest, size - n, extended):
                    yield whole, (terms, *others)

    def programs(self, size: int, given: tuple[Given, ...]) -> Sequence[Program]:
        def program(ty: Basic, term: Term) -> Program:
            return Program(term, ty, given, structure=OBSERVANT)

        context = [_simple(pattern(x.type, {})) for x in given]
        return _Sum([_Product(program, [ty], self.terms(size, ty, *context)) for ty in self.types])

    def terms(self, size: int, *goal: Pattern) -> Sequence[Term]:
        """For a goal with no metavariables, which is its own only answer."""
        return self.answers(size, goal).get(goal, ())


def _simple(p: Pattern) -> Pattern:
    """With no modes. Telling the two arrows apart is left to the type checker."""
    if type(p) is not tuple:
        return p
    if p[0] is Arrow:
        p = Arrow, p[1], Field(Mode), p[3]
    return tuple(map(_simple, p))


def _named(rule: Schema, level: int) -> Term:
    """The shell, with each binder named after its de Bruijn level."""
    names = {x.name: f"x{level + i}" for p in rule.premises for i, x in enumerate(p.variables)}
    return filled(rule.shell, names, rule.shell.children())


def _node(shell: Term, *operands: Term) -> Term:
    return shell.with_children(operands) if operands else shell


def _added_gates(calculus: Calculus) -> list[Gate]:
    added = [u for name, u in calculus[GATES].items() if name not in FIXED | ROTATIONS]
    return [u if isinstance(u, Gate) else u(1.0) for u in added]


_table = functools.lru_cache(maxsize=4)(_Table)


def alphabet(calculus: Calculus) -> str:
    """What the enumerated programs are made of, besides the calculus's constructs."""
    *types, last = map(str, _table(calculus).types)
    gates = " the plugin's gates," if _added_gates(calculus) else ""
    return (
        f"two kets and two gates in general position, of one qubit and of two,{gates}"
        f" and the types {', '.join(types)} and {last}"
    )


def candidates(calculus: Calculus, size: int) -> Sequence[Program]:
    """The simply typed closed programs of exactly `size` nodes. `accepted` picks the well-typed."""
    return _table(calculus).programs(size, ())


def contexts(calculus: Calculus, ty: Type, size: int) -> Sequence[Term]:
    """The simply typed x0 : T ⊢ t : T of exactly `size` nodes, for T = Q or else for every T.

    Those for every T can only diverge, or hand on the value of x0.
    """
    return _table(calculus).terms(size, *[Q if ty == Q else Field("T")] * 2)


def added_contexts(calculus: Calculus, size: int) -> Sequence[Term]:
    """The x0 : T, x1 : T ⊢ t : T for every T, of exactly `size` nodes and a plugin's forms alone.

    x1 fills a branch that x0 does not reach, such as that of an empty list.
    """
    return _table(calculus, added_only=True).terms(size, *[Field("T")] * 3)


def accepted(calculus: Calculus, program: Program) -> bool:
    """Whether the type checkers under test let it through."""
    try:
        program.check(calculus.lowered(program.threshold))
    except IllTyped:
        return False
    except Exception:  # a finding, which checking the case will meet again and report
        return True
    return True


def smallest_programs(calculus: Calculus) -> Iterator[Program]:
    """Well-typed programs by size, open ones too, with all the shadowing that they allow."""
    names = [x.name for x in _OPEN]
    observer = cs.Lam(
        "r", cs.Bary(cs.Observe(cs.Var("r")), cs.Ket(_KETS[0]), cs.Observe(cs.Var("x1")))
    )
    for size in itertools.count(1):
        for n, program in enumerate(_table(calculus).programs(size, _OPEN)):
            term = shadowed(Choose.seeded(n), program.term, names)
            program = attrs.evolve(program, term=term, continuation=observer)
            if accepted(calculus, program):
                yield program
