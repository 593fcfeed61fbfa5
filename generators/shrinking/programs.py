"""Smaller programs: a type-preserving reducer on the syntax tree.

Proposals are bold and many. The type checker keeps those that are programs, and `complexity`
those that are progress, so shrinking ends, and a plugin's constructs shrink with no code of their
own.
"""

from collections.abc import Iterator

import attrs

from generators.choices import Choose
from generators.edit import sites, unshared
from generators.enumerate import accepted
from generators.options import Options
from generators.shrinking import terms
from generators.shrinking.terms import Defaults, descendants, occurrences
from generators.source.edits import subterm_types
from generators.source.generator import Generator
from semantics.core.binding import fresh, substitute
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped
from semantics.core.nodes import Node, Variable, size, subterms
from semantics.core.types import NAT, Signature
from semantics.cs import syntax as cs
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.program import Given, Program
from semantics.source.checker import type_of
from semantics.source.machine import Reducer
from semantics.source.syntax import App, Arrow, Case, Con, Ket, Term, Var, let
from semantics.transformer import Transformer

_GLANCE = Budget(configurations=20, steps=500, qubits=8)
_NEAR = 12
"""How many of a subterm's descendants are tried in its place."""
_EFFECTS = 3


def complexity(calculus: Calculus, program: Program) -> tuple[int, ...]:
    trees: list[Node] = [program.term, *(x.value for x in program.given)]
    trees += [program.continuation] if program.continuation else []
    nodes = [t for tree in trees for t in subterms(tree)]
    return (
        len(nodes),
        len(program.given),
        sum(len(t.children()) > 1 or any(bound for _, _, bound in t.scopes()) for t in nodes),
        sum(not isinstance(t, Variable) for t in nodes),
        sum(terms.rank(held) for t in nodes for held in type(t).read(t)),
        list(calculus[STRUCTURES]).index(program.structure),
        program.type != NAT,
        program.threshold is not None,
    )


def smaller(calculus: Calculus, program: Program) -> Iterator[Program]:
    """Well-typed programs of lower complexity, the boldest first."""
    bound, whole, seen = complexity(calculus, program), _nodes(program), set()
    signature = Signature(calculus, program.data)
    for proposal in _Proposals(calculus, program).all():
        nodes = _nodes(proposal)
        if nodes > whole or proposal in seen:
            continue
        seen.add(proposal)
        try:
            ty = type_of(calculus, signature, proposal.term, None, proposal.context())
        except IllTyped:
            continue
        for candidate in dict.fromkeys([proposal, attrs.evolve(proposal, type=ty)]):
            simpler = nodes < whole or complexity(calculus, candidate) < bound
            if simpler and accepted(calculus, candidate):
                yield _as_read(candidate)
                break


def _as_read(program: Program) -> Program:
    """With no node in two places, as after saving it: a bug may depend on which code is shared."""
    k = program.continuation
    given = tuple(attrs.evolve(x, value=unshared(x.value)) for x in program.given)
    return attrs.evolve(
        program, term=unshared(program.term), given=given, continuation=k and unshared(k)
    )


def _nodes(program: Program) -> int:
    return program.size() + (size(program.continuation) if program.continuation else 0)


class _Proposals:
    def __init__(self, calculus: Calculus, program: Program) -> None:
        self.calculus, self.program = calculus, program
        self.signature = Signature(calculus, program.data)
        g = Generator(Choose(lambda: 0.0), calculus, Options(), program.data)
        self.defaults = Defaults(g)
        self.type = subterm_types(calculus, program)

    def all(self) -> Iterator[Program]:
        yield from self._setting()
        yield from self._programs()
        # A part may fail only where more of its result is observed than the whole needed.
        if self.program.continuation or self.program.structure != OBSERVANT:
            for program in self._programs():
                yield attrs.evolve(program, continuation=None, structure=OBSERVANT)

    def _programs(self) -> Iterator[Program]:
        program = self.program
        yield from (self._with_term(t) for t in self._promotions())
        yield from self._openings()
        for rewrite in (self._cuts, self._rewrites, terms.simpler_payloads):
            for site in sites(program.term):
                yield from (self._with_term(site.plug(new)) for new in rewrite(site.term))
            for x in program.given:
                for site in sites(x.value):
                    for new in rewrite(site.term):
                        yield self._with_given(x, attrs.evolve(x, value=site.plug(new)))
            if rewrite == self._cuts:
                yield from self._continuations()

    def _with_term(self, term: Term) -> Program:
        k = self.program.continuation
        needed = term.fv | (k.fv if k else frozenset())
        if term is not self.program.term:  # an unused variable that is still here matters by name
            needed |= {x.name for x in self.program.given} - self.program.term.fv
        given = tuple(x for x in self.program.given if x.name in needed)
        return attrs.evolve(self.program, term=term, given=given)

    def _with_given(self, old: Given, *new: Given) -> Program:
        given = [y for x in self.program.given for y in (new if x is old else [x])]
        return attrs.evolve(self.program, given=tuple(given))

    def _setting(self) -> Iterator[Program]:
        """No continuation, a plainer cost structure, fewer variables."""
        program = self.program
        yield self._with_term(program.term)
        yield attrs.evolve(program, type=NAT)
        yield attrs.evolve(program, threshold=None)
        for structure in self.calculus[STRUCTURES]:
            yield attrs.evolve(program, continuation=None, structure=structure)
            yield attrs.evolve(program, structure=structure)
        for x in program.given:
            term, k = substitute(program.term, {x.name: x.value}), program.continuation
            if k and x.name in k.fv:
                k = substitute(k, {x.name: self._translated(x.value)})
            yield attrs.evolve(self._with_given(x), term=term, continuation=k)

    def _translated(self, v: Term) -> cs.Term:
        try:
            return Transformer(self.calculus).value(v)
        except Exception:  # the rules under test may be broken in any way
            return cs.ZERO

    def _promotions(self) -> Iterator[Term]:
        """A subterm as the whole program, closed and applied to defaults as needed."""
        inner = [t for x in self.program.given for t in subterms(x.value)]
        for t in sorted([*subterms(self.program.term), *inner], key=size):
            ty, closed = self.type(t), self._closed(t, frozenset())
            while isinstance(ty, Arrow):
                closed, ty = App(closed, self.defaults.value(ty.domain)), ty.codomain
            yield t
            yield closed

    def _openings(self) -> Iterator[Program]:
        """A subterm as the whole program, with its free variables left for σ to fill."""
        for t in sorted(subterms(self.program.term), key=size):
            types = {x: self.type(v) for x, v in sorted(occurrences(t).items())}
            for values in zip(*map(self.defaults.values, types.values()), strict=True):
                pairs = zip(types.items(), values, strict=True)
                given = tuple(Given(x, ty, v, ty.duplicable()) for (x, ty), v in pairs)
                yield attrs.evolve(self.program, term=t, given=given, continuation=None)

    def _closed(self, t: Term, keep: frozenset[str]) -> Term:
        return self.defaults.close(t, {x: self.type(v) for x, v in occurrences(t).items()}, keep)

    def _cuts(self, t: Term) -> Iterator[Node]:
        """A default, or a part of `t`, in its place."""
        if not isinstance(t, Var):
            yield self.defaults.value(self.type(t))
        ty = self.type(t)
        yield from [s for s in descendants(t) if self.type(s) == ty][:_NEAR]

    def _rewrites(self, t: Term) -> Iterator[Node]:
        """Something that behaves more or less as `t` does."""
        if isinstance(t, Var | Ket):
            yield Con("0")
            return
        yield from terms.contractions(t)
        yield from self._results(t)
        yield from self.defaults.terms(self.type(t))
        inner = sorted(list(subterms(t))[1:], key=size, reverse=True)
        yield from (self._closed(s, t.fv) for s in inner[:_NEAR])
        yield from [s for s in inner if self.type(s) != self.type(t)][-_NEAR:]
        yield from self._sequences(t)
        yield from (Var(x) for x in sorted(self._names()))
        for f, use in sorted(occurrences(t).items()):
            if isinstance(arrow := self.type(use), Arrow):
                yield from (App(Var(f), v) for v in self.defaults.values(arrow.domain))
        yield from (Con(c.name) for c in self.signature.constructors.values() if not c.fields)
        yield Ket(terms.STATES[0])
        if isinstance(t, Case):  # both branches at once, which may change the type
            for arm in [*subterms(t.match), *subterms(t.default)][: 2 * _NEAR]:
                for other in self.defaults.values(self.type(arm)):
                    yield t.with_children([t.scrutinee, arm, other])
                    yield t.with_children([t.scrutinee, other, arm])

    def _sequences(self, t: Term) -> Iterator[Term]:
        """One part of `t` for its effects alone, and then another for its result."""
        parts = [s for s in descendants(t) if not s.is_value]
        for effect in sorted(parts, key=size)[:_EFFECTS]:
            for then in [s for s in parts if self.type(s) == self.type(t)][:_EFFECTS]:
                yield let(fresh("u", then.fv), effect, then)

    def _results(self, t: Term) -> Iterator[Term]:
        """What a closed subterm reduces to: in one step, and in the end."""
        if t.fv or t.is_value:
            return
        reducer = Reducer(self.calculus, _GLANCE)
        try:
            found = [v for _, v in reducer.run(t).results[:4]]
            found += [b.term for step in reducer.steps(reducer.split(t)) for _, b in step.to]
        except Exception:  # the rules under test may be broken in any way
            return
        yield from found

    def _names(self) -> set[str]:
        scopes = [bound for t in subterms(self.program.term) for _, _, bound in t.scopes()]
        return {x.name for x in self.program.given}.union(*scopes)

    def _continuations(self) -> Iterator[Program]:
        k = self.program.continuation
        for site in sites(k) if k else ():
            t = site.term
            plain: list[Node] = [cs.Real(0.0), cs.Real(1.0), cs.ZERO, cs.Ket(terms.STATES[0])]
            plain += [cs.Observe(cs.Var(x)) for x in sorted(t.fv)]
            for new in [
                *descendants(t),
                *plain,
                *terms.contractions(t),
                *terms.fewer_parameters(t),
                *terms.simpler_payloads(t),
            ]:
                yield attrs.evolve(self.program, continuation=site.plug(new))
