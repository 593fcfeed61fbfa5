"""T ≡ T′, where T′ has data in the place of some of T's functions (Reynolds).

A function becomes a constructor of what it captures, and a call of it becomes a case on that. Any
choice of functions and calls is right if T′ is simply typed: a value of a new type is then made
only from such a function and used only by such a call, so it stands for that function throughout.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

import attrs

from semantics.core.binding import fresh, substitute
from semantics.core.calculus import Calculus, Family
from semantics.core.nodes import rebuilt, subterms
from semantics.core.types import Basic, Constructor, DataType, Signature
from semantics.cs import syntax as cs
from semantics.refinement.rules.typing import require

Function = cs.Lam | cs.Letrec

CLOSURES: Family[Callable[..., cs.Term]] = Family("defunctionalisation")


@CLOSURES.rule("closure")
def closure(c: Constructor, captured: Sequence[str]) -> cs.Term:
    """A function becomes c(Y⃗), for the variables Y⃗ that it captures"""
    return cs.Con(c.name, tuple(map(cs.Var, captured)))


def binder(f: Function) -> str:
    """What tells a function from all others, in a term whose binders are distinct."""
    return f.f if isinstance(f, cs.Letrec) else f.x


class Functions:
    """Those of a term. Raises `Rejected` unless it binds no name twice, nor a free one."""

    def __init__(self, t: cs.Term) -> None:
        bound = [x for u in subterms(t) for _, _, xs in u.scopes() for x in xs]
        self.names, self._free = {*bound, *t.fv}, t.fv
        require(len(self.names) == len(bound) + len(t.fv), "a name is bound twice")
        self.by_binder = {binder(u): u for u in subterms(t) if isinstance(u, Function)}

    def letrecs(self, t: cs.Term) -> dict[str, Function]:
        """The letrecs around `t` that it mentions."""
        return {x: f for x in t.fv if isinstance(f := self.by_binder.get(x), cs.Letrec)}

    def captured(self, f: Function) -> list[str]:
        """In the place of a letrec around it, a function captures what that does."""
        letrecs = self.letrecs(f)
        own = f.fv - self._free - letrecs.keys()
        return sorted(own.union(*map(self.captured, letrecs.values())))


@attrs.frozen(eq=False)
class Defunctionalisation:
    """For continuations Y ⇒ K, and for the X ⇒ (Y ⇒ K) ⇒ K that a program's functions become."""

    term: cs.Term
    constructors: Mapping[str, Constructor]
    """For each function that becomes data, by its `binder`."""
    called: Mapping[str, Basic]
    """The variables that hold such data."""
    continuations: Collection[Basic] = ()

    def signature(self, calculus: Calculus, old: Signature) -> Signature:
        """With the new types. Raises `Rejected` unless their names are new."""
        made = self.constructors.values()
        types = dict.fromkeys([*[c.result for c in made], *self.called.values()])
        data = [DataType(b, tuple([c for c in made if c.result == b])) for b in types]
        new = Signature(calculus, [*old.declared, *data])
        grown = len(new.types) - len(old.types), len(new.constructors) - len(old.constructors)
        require(grown == (len(types), len(made)), "a closure takes a name that is in use")
        return new

    def result(self, calculus: Calculus) -> cs.Term:
        """T′. Raises `Rejected`."""
        functions, made = Functions(self.term), calculus[CLOSURES].get("closure", closure.body)

        def converted(t: cs.Term, applying: Mapping[Basic, str]) -> cs.Term:
            match t:
                case cs.Lam() | cs.Letrec() if binder(t) in self.constructors:
                    return made(self.constructors[binder(t)], functions.captured(t))
                case cs.App(cs.Var(f), v) if f in self.called:
                    return cs.apply(apply(self.called[f], applying), t.fn, converted(v, applying))
            return rebuilt(t, [converted(part, applying) for part in t.children()])

        def code(f: Function, applying: Mapping[Basic, str]) -> cs.Term:
            """The function itself, in terms of what it captures."""
            t = rebuilt(f, [converted(f.body, applying)])
            return substitute(t, {x: code(g, applying) for x, g in functions.letrecs(t).items()})

        def apply(b: Basic, applying: Mapping[Basic, str]) -> cs.Term:
            """letrec apply D X K = case D of { c(Y⃗) ↦ (its function) X K | … }"""
            if b in applying:
                return cs.Var(applying[b])
            taken = {*functions.names, *applying.values()}
            name, d, x, k = [fresh(hint, taken) for hint in ("apply", "f", "x", "k")]
            xs = [x] if b in self.continuations else [x, k]
            body: cs.Term = cs.Real(0.0)
            for key, c in [item for item in self.constructors.items() if item[1].result == b]:
                f = functions.by_binder[key]
                arm = cs.apply(code(f, {**applying, b: name}), *map(cs.Var, xs))
                body = cs.Case(cs.Var(d), c.name, tuple(functions.captured(f)), arm, d, body)
            rest = cs.lambdas(xs, body)
            return cs.Letrec(name, d, rest) if name in body.fv else cs.Lam(d, rest)

        return converted(self.term, {})
