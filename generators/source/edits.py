"""Edits of a well-typed program. The type checker under test says which results are programs."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from generators import quantum
from generators.edit import Site, any_site, edited, sites
from generators.enumerate import added_contexts, contexts
from generators.source.derived import binding
from generators.source.effects import endless, raced
from generators.source.generator import Generator
from generators.source.productions import is_paper
from generators.source.rules import nearby, tossed
from semantics.core.binding import fresh, substitute
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, Position, subterms
from semantics.core.types import NAT, Basic, Q, Signature, Type
from semantics.core.unification import Unknown
from semantics.program import Program
from semantics.source.checker import Checker
from semantics.source.syntax import (
    AFFINE,
    App,
    Arrow,
    Case,
    Ket,
    Lam,
    Letrec,
    Term,
    Tick,
    Unitary,
    Var,
    let,
    numeral,
)

_CONTEXT = 6
_SCANNED = 1500

_Path = tuple[tuple[type, Position, bool], ...]


def subterm_types(calculus: Calculus, program: Program) -> Callable[[Node], Type]:
    """The type of each subterm of the term and of σ. Raises `IllTyped`."""
    tc = Checker(calculus, Signature(calculus, program.data))
    tc.check({x.name: x for x in program.context()}, program.term, program.type)
    for x in program.given:
        tc.check({}, x.value, x.type)
    tc.finish()
    return lambda t: tc.solved(tc.types.get(id(t), Unknown()))


class Editor:
    def __init__(self, g: Generator, program: Program) -> None:
        self.g, self.choose, self.program = g, g.choose, program
        self.sites = sites(program.term)
        self.type = subterm_types(g.calculus, program)

    def results(self, edit: Edit, count: int) -> Iterator[Program]:
        for _ in range(count):
            if (term := edit(self, any_site(self.choose, self.sites))) is not None:
                yield attrs.evolve(self.program, term=term)


Edit = Callable[[Editor, Site], Any]
"""Gives the whole term, edited at or about this site; or None if it does not apply."""


def generic(e: Editor, site: Site) -> Term:
    """Any edit of the tree, which may bring in a small term of any type."""
    return edited(e.choose, e.program.term, [e.g.term((), e.g.type(), e.choose.integer(1, 3))])


def replacement(e: Editor, site: Site) -> Any:
    """A value of any type takes the place."""
    return site.plug(e.g.leaf((), e.choose.pick((Q, NAT, e.g.type()))))


def expansion(e: Editor, site: Site) -> Any:
    """The subterm passes through some constructs: a call, a closure, a plugin's pair."""
    return site.plug(_expanded(e.g, site.term, e.type(site.term)))


def _expanded(g: Generator, t: Term, ty: Type) -> Term:
    """Either the value of `t` is handed on, or a closure that computes it."""
    if g.choose.chance(0.5):
        return _passed(g, t, ty)
    return App(_passed(g, Lam(fresh("u", t.fv), t), Arrow(NAT, AFFINE, ty)), numeral(0))


def _passed(g: Generator, t: Term, ty: Type) -> Term:
    """C[t] for a small context C, or for two."""
    for _ in range(g.choose.integer(1, 2)):
        found = _carriers(g.calculus, ty if ty == Q and g.choose.chance(0.3) else NAT)
        context = g.choose.pick(g.choose.pick(found))
        spare = {"x1": g.leaf((), ty)} if "x1" in context.fv else {}
        t = substitute(context, {"x0": t, **spare})
    return t


@functools.lru_cache(maxsize=16)
def _carriers(calculus: Calculus, ty: Type) -> list[list[Term]]:
    """The smallest contexts with each path to their one hole, so that every way through the
    constructs is as likely as another. A plugin's own ways are half of them."""
    paths = _by_path(functools.partial(contexts, calculus, ty))
    paths = _by_path(functools.partial(added_contexts, calculus), _spares_one) | paths
    added = [paths[path] for path in paths if path and not any(is_paper(x[0]) for x in path)]
    return [*paths.values(), *added * (len(paths) // max(1, len(added)))]


def _by_path(
    of_size: Callable[[int], Sequence[Term]], wanted: Callable[[Term], bool] = lambda _: True
) -> dict[_Path, list[Term]]:
    paths: dict[_Path, list[Term]] = {}
    for size in range(1, _CONTEXT + 1):
        found, new = of_size(size), defaultdict(list)
        for context in [found[i] for i in range(0, len(found), 1 + len(found) // _SCANNED)]:
            holes = [site.path for site in sites(context) if site.term == Var("x0")]
            ticks = any(isinstance(t, Tick) for t in subterms(context))
            if len(holes) == 1 and not ticks and wanted(context):
                new[tuple([(type(t), at, _recursive(t)) for t, at in holes[0]])].append(context)
        paths = new | paths
    return paths


def _spares_one(context: Term) -> bool:
    """With x1 in several branches, x0 would seldom be the result."""
    return list(subterms(context)).count(Var("x1")) == 1


def _recursive(t: Node) -> bool:
    return isinstance(t, Letrec) and t.f in t.body.fv


def handed_on(g: Generator, x: Term, ty: Type) -> Term:
    """A term of type Q that hands x on, bare or in a closure, and then consumes it."""
    if g.choose.chance(0.6):
        x, ty = Lam("u", x), Arrow(NAT, AFFINE, ty)
    if bound := binding(g, x, ty, lambda y: _consumed(g, y, ty)):
        return _consumed(g, *bound)
    t = _consumed(g, _passed(g, x, ty), ty)
    return _passed(g, t, Q) if g.choose.chance(0.2) else t


def effect(e: Editor, site: Site) -> Any:
    """The subterm costs something, or diverges. That shows when, and whether, it is run."""
    added = [s for s in e.sites if not is_paper(type(s.term)) and s.term.children()[1:]]
    if added and e.choose.chance(0.6):
        site = e.choose.pick(added)
        return site.plug(raced(e.g, site.term))
    t = endless(costly=e.choose.chance(0.5))
    before = let(fresh("u", site.term.fv), t, site.term)
    return site.plug(e.choose.weighted([(5, Tick(site.term)), (7, t), (3, before)]))


def fork(e: Editor, site: Site) -> Term | None:
    """The same code runs on σ, and on a σ′ that is nearly σ, as a measurement decides."""
    if not (given := e.program.given):
        return None
    values = [x.value for x in given]
    function = _expanded(e.g, e.program.term, e.program.type)
    for x in reversed(given):
        recursive = x is given[0] and e.choose.chance(0.5)
        function = Letrec("self", x.name, function) if recursive else Lam(x.name, function)
    calls: list[Term] = [Var("f"), Var("f")]
    for operands in zip(values, nearby(e.g, values, [x.type for x in given]), strict=True):
        calls = list(map(App, calls, operands, strict=True))
    return let("f", function, tossed(e.g, *calls))


def second_use(e: Editor, site: Site) -> Any:
    """A variable or an open subterm is used once more: just before itself, or anywhere else."""
    anything = e.choose.chance(0.3)
    opened = [s for s in e.sites if isinstance(s.term, Var) or (anything and s.term.fv)]
    if not opened:
        return None
    used = e.choose.pick(opened)
    site = used if e.choose.chance(0.5) else site
    names = {s.name for s in subterms(e.program.term) if isinstance(s, Var)}
    use = _consumed(e.g, used.term, e.type(used.term))
    return site.plug(let(fresh("u", names), use, site.term))


def in_operands(e: Editor, site: Site) -> Any:
    """The last variable of σ is used by one operand of a construct, or by two."""
    site = e.choose.weighted([(len(s.term.children()) ** 2, s) for s in e.sites])
    x, t = e.program.given[-1], site.term
    operands = t.scopes()
    for _ in range(min(len(operands), e.choose.pick((1, 2, 2)))):
        at, operand, _ = operands.pop(e.choose.integer(0, len(operands) - 1))
        t = t.put(at, let(fresh("u", operand.fv), _consumed(e.g, Var(x.name), x.type), operand))
    return site.plug(t) if t is not site.term else None


def _consumed(g: Generator, t: Term, ty: Type, depth: int = 2) -> Term:
    """A term of type Q that uses `t` as a `ty`, down to a qubit if it holds one."""
    if ty == Q:
        return Unitary(quantum.numbered_gate(1, 0), t)
    if isinstance(ty, Arrow):
        return _consumed(g, App(t, g.leaf((), ty.domain)), ty.codomain, depth)
    if not isinstance(ty, Basic) or ty not in g.grammar.data or not depth:
        x, scope = g.bind((), ty, exponential=False)
        return let(x, t, g.term(scope, Q, 5 * depth))
    c = g.choose.weighted([(1 + len(c.fields), c) for c in g.constructors(ty)])
    xs = tuple([f"v{i}" for i in range(len(c.fields))])
    again = depth > 1 and g.choose.chance(0.5)
    other = _consumed(g, Var("v"), ty, depth - 1) if again else Ket(g.state())
    if not xs:
        return Case(t, c.name, xs, Ket(g.state()), "v", other)
    at = g.choose.integer(0, len(xs) - 1)
    return Case(t, c.name, xs, _consumed(g, Var(xs[at]), c.fields[at], depth - 1), "v", other)
