"""Derivations as trees of text: of a term's type by figure 4, and of a claim by figure 9."""

from collections.abc import Mapping, Sequence

import attrs

from qetcheck.inspecting.graphs import writer_for
from qetcheck.loading import Loaded
from qetcheck.pictures.trees import Tree, grown
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.types import DataType, Signature, Type
from semantics.notation.modules import Definition
from semantics.notation.printing import show_type
from semantics.program import Program
from semantics.refinement.rules.judgments import Derivation, WellFormed
from semantics.source.checker import Assumption, Checker, Context, Uses
from semantics.source.syntax import EXPONENTIAL, OMEGA, Term
from theorems.explaining import judgments
from theorems.framework.setup import named

_CHARACTERS = 100


@attrs.define
class _Typing:
    """One use of a rule."""

    context: Context
    term: Term
    type: Type
    bound: list[Assumption]
    """By the rule that this is a premise of."""
    uses: Uses = attrs.field(factory=dict)
    premises: list[_Typing] = attrs.field(factory=list)


class _Recording(Checker):
    """A definition that is used by its name is a leaf, since it has a derivation of its own."""

    def __init__(self, calculus: Calculus, signature: Signature, known: Mapping[int, Type]) -> None:
        super().__init__(calculus, signature)
        self._known = known
        self.open: list[_Typing] = []

    def check(self, ctx: Context, t: Term, ty: Type) -> Uses:
        outer = self.open[-1].context if self.open else ctx
        step = _Typing(ctx, t, ty, [v for x, v in ctx.items() if outer.get(x) is not v])
        self.open.append(step)
        if id(t) in self._known:
            self.expect(t, self._known[id(t)], ty)
        elif t is not OMEGA:  # it has every function type
            step.uses = super().check(ctx, t, ty)
        if len(self.open) > 1:
            self.open.pop()
            self.open[-1].premises.append(step)
        return step.uses


@deep
def typing(calculus: Calculus, loaded: Loaded, name: str, steps: int, full: bool) -> Tree:
    """Of main, or of the def with this name."""
    definitions: dict[str, Definition[Term]] = dict(
        loaded.module.definitions if loaded.module else {}
    )
    if name == "main":
        program = loaded.program
    else:
        own = named({**definitions, "main": None}, name, "def")
        assert own and loaded.module
        program = Program(own.term, own.type, data=loaded.module.signature.declared)
        definitions = {x: d for x, d in definitions.items() if d.term is not own.term}
    writer = writer_for(calculus, program.term, program.data, definitions)
    known = {id(d.term): d.type for d in definitions.values() if id(d.term) in writer.abbreviations}
    tc = _Recording(calculus, Signature(calculus, program.data), known)
    tc.check({v.name: v for v in program.context()}, program.term, program.type)
    tc.finish()

    def listed(variables: list[Assumption]) -> str:
        typed = [f"{writer.names.of(v.name)} : {shown(v.type)}" for v in variables]
        return ", ".join(typed) or "·"

    def shown(ty: Type) -> str:
        return show_type(tc.solved(ty), calculus)

    def described(step: _Typing) -> tuple[str, str, list[_Typing]]:
        gamma = [v for v in step.context.values() if tc.head(v.mode) == EXPONENTIAL]
        delta = [v for v in step.context.values() if v in step.uses or v in step.bound]
        contexts = f"{listed(gamma)}; {listed([v for v in delta if v not in gamma])}"
        term = writer.text(step.term, float("inf") if full else _CHARACTERS)
        order = {id(t): n for n, t in enumerate(step.term.children())}
        premises = sorted(step.premises, key=lambda premise: order.get(id(premise.term), 0))
        rule = "def" if id(step.term) in writer.abbreviations else type(step.term).__name__
        return rule, f"{contexts} ⊢ {term} : {shown(step.type)}", premises

    return grown(tc.open[0], described, steps)


@deep
def proof(
    calculus: Calculus, data: Sequence[DataType], derivation: Derivation, steps: int, full: bool
) -> Tree:
    """`…` is the context of the step below. Premises that a type is well-formed are left out."""

    def described(at: tuple[Derivation, int]) -> tuple[str, str, list[tuple[Derivation, int]]]:
        step, known = at
        text = judgments.shown(step.conclusion, calculus, data, known)
        if not full and len(text) > 4 * _CHARACTERS:  # its type is at the end
            text = f"{text[: 2 * _CHARACTERS]} … {text[-2 * _CHARACTERS :]}"
        above = [p for p in step.premises if not isinstance(p.conclusion, WellFormed)]
        entries = len(step.conclusion.theta.entries)
        return (
            step.rule or type(step.conclusion).__name__.lower(),
            text,
            [(p, entries) for p in above],
        )

    return grown((derivation, 0), described, steps)
