"""Near misses of the source language: small programs, well-typed but for one slip.

Each slip is placed where it will run. The constructs come from the calculus's own productions, so
a plugin's get their slips with no code of their own.
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Iterator

from generators import quantum
from generators.choices import Choose
from generators.laws.copies import Copies, field_names
from generators.laws.programs import first_accepted, scaled
from generators.laws.shadows import shadowing
from generators.options import Options
from generators.programs import open_program
from generators.source.generator import Generator
from generators.source.productions import TYPE_PRODUCTIONS
from generators.source.scopes import Scope
from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.types import NAT, OUT, Basic, DataType, Q, Type
from semantics.program import Given, Program
from semantics.quantum.gates import FIXED
from semantics.quantum.states import State
from semantics.source.syntax import (
    AFFINE,
    App,
    Arrow,
    Case,
    Con,
    Ket,
    Lam,
    Letrec,
    Meas,
    Tensor,
    Term,
    Unitary,
    Var,
    let,
    numeral,
)

Typed = tuple[Term, Type]

_TRIES = 15
_ONE_CONSTRUCT = 5
"""A production that needs no more room than this builds a single construct."""

_INPUT = Var("a")
"""The qubit in Δ. No generated binder has this name, nor the others that this module uses."""

_ROW = DataType.of(
    Basic("Row", quantum=True),
    {"row3": [Q, Q, Q], "row4": [NAT, Q, OUT, Q], "row5": [NAT, NAT, Q, Q, Q]},
)
"""Constructors wide enough for two operands to lie apart."""


def near_miss(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """A near miss that the checker accepts; or, if it refuses all, a well-typed program."""
    accepted = first_accepted(calculus, near_misses(Generator(choose, calculus, options), _TRIES))
    return accepted or scaled(open_program, 0.3)(choose, calculus, options)


def near_misses(g: Generator, tries: int) -> Iterator[Program]:
    slips = _Slips(g)
    given = (Given(_INPUT.name, Q, Ket(quantum.complex_state(g.choose, 1))),)
    for _ in range(tries):
        term, ty = g.choose.weighted(slips.kinds)()
        if not ty.basic():
            term, ty = slips.consume(term, ty), Q
        if term.fv and g.choose.chance(0.2):
            term = _through_a_holder(g.choose, term)
        data = slips.rows if ty == _ROW.type else g.grammar.declared
        yield Program(term, ty, given if term.fv else (), data=data)


def _through_a_holder(choose: Choose, t: Term) -> Term:
    """The same slip, made with a closure or with data that holds the qubit."""
    c = Var("c")
    if choose.chance(0.6):
        holder, opened = Lam("u", _INPUT), App(c, numeral(0))
        return let(c.name, holder, substitute(t, {_INPUT.name: opened}))
    inside = Case(c, "inj0", ("v",), Var("v"), "u", _COIN)
    return let(c.name, Con("inj0", (_INPUT,)), substitute(t, {_INPUT.name: inside}))


class _Slips:
    def __init__(self, g: Generator) -> None:
        self.g, self.choose = g, g.choose
        self._forms = [p for p in g.grammar.productions if p.weight and p.needs <= _ONE_CONSTRUCT]
        copies = Copies(g, _INPUT)
        self.rows = (*g.grammar.declared, _ROW)
        self.kinds: list[tuple[float, Callable[[], Typed]]] = [
            (3, lambda: self.twice(_INPUT, Q)),
            (2, self.copied),
            (1.3, lambda: (copies.draw(), Q)),
            (2, self.inside_and_outside),
            (0.7, self.tested_and_kept),
            (1.5, self.past_namesakes),
            (1.2 * _unclaimed(g, _ROW), self.in_a_row),
            (4, self.wrong_operand),
            (1, self.wrong_result),
            (1, self.copied_at_a_distance),
            (0.5, self.wrong_recursive_call),
            (1, self.out_of_scope),
        ]

    def twice(self, x: Term, ty: Type) -> Typed:
        """`x` is used by all operands of a construct, or by the body of a loop."""
        if self.choose.chance(0.8):
            return self._form(2, lambda _, t, of: self._after(self.consume(x, ty), t))
        again = self._after(self.consume(x, ty), App(Var("h"), Var("k")))
        body = Case(Var("k"), "s", ("k",), again, "k", Var("k"))
        return App(Letrec("h", "k", body), numeral(2)), NAT

    def copied(self) -> Typed:
        """A value that holds the qubit is bound to a variable, which is used twice."""
        holder, ty = self.choose.pick(_HOLDERS)
        body, result = self.twice(Var("b"), ty)
        binders: list[Term] = [let("b", holder, body), App(Letrec("h", "b", body), holder)]
        if isinstance(ty, Arrow):
            binders.append(let("h", Lam("b", body), App(Var("h"), holder)))
        else:
            other = self.g.leaf((), result)
            arms = (body, "u", other) if ty == Q else (other, "b", body)
            binders.append(Case(Meas(_INPUT), "inj0", ("b",), *arms))
        return self.choose.pick(binders), result

    def copied_at_a_distance(self) -> Typed:
        """A closure over the qubit reaches a function that copies it, by a way that must carry
        the kind of its arrow along."""
        h, body = Var("h"), Tensor(*[App(Var("b"), numeral(0)) for _ in range(2)])
        if self.choose.chance(0.5):  # a letrec cannot capture the qubit, so it takes it as w
            again = App(App(h, Lam("u", Var("w"))), body)
            return App(App(Letrec("h", "b", Lam("w", again)), Lam("u", _COIN)), _INPUT), Q
        copier, holder = Lam("b", body), Lam("u", _INPUT)
        match, default = self.choose.pick(((copier, Lam("b", _COIN)), (Lam("b", _COIN), copier)))
        chosen = Case(numeral(int(match is copier)), "s", ("u",), match, "u", default)
        returned = App(self.choose.pick((Lam("u", copier), Letrec("h", "u", copier))), numeral(0))
        passed = App(Lam("h", h), copier)
        return App(self.choose.pick((chosen, chosen, returned, passed)), holder), Q

    def inside_and_outside(self) -> Typed:
        """The qubit is used by one operand of a construct, and again beside it."""
        at = self.choose.pick((0, 0, 1, 1, 2))
        use = self.consume(_INPUT, Q)
        term, ty = self._form(at + 1, lambda i, t, of: self._after(use, t) if i == at else t)
        return Tensor(self.consume(term, ty), _INPUT), Q

    def tested_and_kept(self) -> Typed:
        """The qubit is used by the scrutinee of a case, and by just one of its arms."""
        match, default = self.choose.pick(((_INPUT, _COIN), (_COIN, _INPUT)))
        return Case(Meas(_INPUT), self.g.constructor(OUT).name, ("v",), match, "u", default), Q

    def past_namesakes(self) -> Typed:
        """The qubit is used twice, once in a construct whose binders have its name."""
        if self.choose.chance(0.3):  # any construct, a plugin's too
            term, ty = self.inside_and_outside()
            return shadowing(self.choose, term, _INPUT.name), ty
        use = self.consume(_INPUT, Q)
        pair = use, shadowing(self.choose, self._beside_binders(use), _INPUT.name)
        first, second = pair[::-1] if self.choose.chance(0.5) else pair
        return self.choose.pick((Tensor, self._after))(first, second), Q

    def _beside_binders(self, t: Term) -> Term:
        """`t` is in any one place of a case, a let or a recursive call. All have type Q."""
        at = self.choose.integer(0, 4)
        if at > 2:
            return App(Lam("v", Var("v")) if at == 3 else Letrec("h", "v", Var("v")), t)
        tested, match, default = [t if i == at else _COIN for i in range(3)]
        return Case(Meas(tested), self.g.constructor(OUT).name, ("v",), match, "u", default)

    def in_a_row(self) -> Typed:
        """Any two operands of a wide constructor use the qubit."""
        c = self.choose.pick(_ROW.constructors)
        pair = self.choose.pick(list(itertools.combinations(range(len(c.fields)), 2)))
        uses = {Q: _INPUT, OUT: Meas(_INPUT), NAT: self._after(self.consume(_INPUT, Q), numeral(0))}
        operands = [uses[b] if at in pair else self._leaf(b) for at, b in enumerate(c.fields)]
        return Con(c.name, tuple(operands)), c.result

    def wrong_operand(self) -> Typed:
        at = self.choose.pick((0, 0, 0, 1, 1, 2))
        return self._form(at + 1, lambda i, t, of: self._leaf(self._other(of)) if i == at else t)

    def wrong_result(self) -> Typed:
        term, ty = self._form(1, lambda i, t, of: t)
        return term, self._other(ty)

    def wrong_recursive_call(self) -> Typed:
        """Inside its own body, a function is given or taken to return another type."""
        h, k, ty = Var("h"), Var("k"), self.choose.pick((Q, NAT, OUT))
        leaf, other = self._leaf(ty), self._other(ty)
        if self.choose.chance(0.5):
            body = self._after(self.consume(k, ty), App(h, self._leaf(other)))
            return App(Letrec("h", "k", body), leaf), Q
        again = self._after(self.consume(App(h, k), other), leaf)
        return App(Letrec("h", "k", Case(k, "s", ("k",), again, "k", leaf)), numeral(1)), ty

    def out_of_scope(self) -> Typed:
        """v is used next to the scope of a binder, at the type that it has within that scope.

        The outer v has another type. With none, the case could not be read back from a file.
        """
        c, as_pattern = self.g.constructor(OUT).name, self.choose.chance(0.5)
        x, y, ty, outer = ("v", "w", Q, numeral(0)) if as_pattern else ("w", "v", OUT, _COIN)
        use = self.consume(Var("v"), ty)

        def case(tested: Term = _COIN, match: Term = _COIN, default: Term = _COIN) -> Term:
            return Case(Meas(tested), c, (x,), match, y, default)

        beside = Tensor(*self.choose.pick(((case(), use), (use, case()))))
        operand = App(self.choose.pick((Lam("v", _COIN), Letrec("h", "v", _COIN))), use)
        other_arm = case(default=use) if as_pattern else case(match=use)
        miss = self.choose.pick((other_arm, other_arm, case(use), beside, operand))
        return let("v", outer, miss), Q

    def consume(self, t: Term, ty: Type) -> Term:
        """A term of type Q that uses `t` as a `ty`, down to a qubit if it holds one."""
        if isinstance(ty, Arrow):
            return self.consume(App(t, self._leaf(ty.domain)), ty.codomain)
        if ty == Q:
            return Unitary(FIXED["H"], t)
        zero = self._leaf(Q)
        if not isinstance(ty, Basic):
            return self._after(t, zero)
        c = self.g.constructor(ty)
        xs = field_names(c)
        qubits = [self.consume(Var(x), b) for x, b in zip(xs, c.fields, strict=True) if b == Q]
        return Case(t, c.name, xs, (qubits or [zero])[0], "u", zero)

    def _form(self, least: int, operand: Callable[[int, Term, Type], Term]) -> Typed:
        """A construct of at least `least` operands, each passed through `operand` by number."""
        builder, count = copy.copy(self.g), 0

        def term(scope: Scope, ty: Type, size: int) -> Term:
            nonlocal count
            count += 1
            return operand(count - 1, self._strict(scope, ty), ty)

        builder.term = term  # type: ignore[method-assign]
        for _ in range(4 * len(self._forms)):
            form, count = self.choose.pick(self._forms), 0
            ty = self._made_by(form.of)
            built = form.build(builder, (), ty, _ONE_CONSTRUCT) if form.makes(ty) else None
            if built is not None and count >= least:
                return built, ty
        return Tensor(*[operand(i, self._leaf(Q), Q) for i in (0, 1)]), Q

    def _made_by(self, of: Type | type[Type] | None) -> Type:
        if isinstance(of, Type):
            return of
        if of is Basic:
            return self.choose.pick(self.g.grammar.data)
        former = self.g.calculus[TYPE_PRODUCTIONS].get(of)
        return former(self.g, 0) if former else self.g.basic_type()

    def _strict(self, scope: Scope, ty: Type) -> Term:
        """A small term that relies on the type of the latest variable, and of its arguments."""
        if scope and (latest := scope[-1]).type is not None:
            return self._after(self.consume(Var(latest.name), latest.type), self._leaf(ty))
        if isinstance(ty, Arrow):
            return Lam("w", self._after(self.consume(Var("w"), ty.domain), self._leaf(ty.codomain)))
        return self._leaf(ty)

    def _leaf(self, ty: Type) -> Term:
        return self.g.leaf((), ty)

    def _other(self, ty: Type) -> Type:
        return self.choose.pick([other for other in (Q, NAT, OUT, _THUNK) if other != ty])

    @staticmethod
    def _after(first: Term, then: Term) -> Term:
        return let("u", first, then)


def _unclaimed(g: Generator, data: DataType) -> bool:
    """Whether no plugin has taken the names that `data` declares."""
    known = g.grammar.signature
    names = {c.name for c in data.constructors}
    return data.type.name not in known.types and names.isdisjoint(known.constructors)


_COIN = Ket(State.named("+"))
_THUNK = Arrow(NAT, AFFINE, Q)
_HOLDERS: list[Typed] = [
    (_INPUT, Q),
    (Con("inj0", (_INPUT,)), OUT),
    (Lam("u", _INPUT), _THUNK),
    (let("w", Unitary(FIXED["H"], _INPUT), Lam("u", Var("w"))), _THUNK),
]
