"""Judgments and derivations as text."""

from collections.abc import Iterable, Iterator

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.nodes import Node, subterms
from semantics.core.types import DataType
from semantics.cs import syntax as cs
from semantics.notation.printing import WIDTH, file_text
from semantics.notation.refinement.writing import written
from semantics.notation.writing.layout import LINE, Doc, Group, filled, render
from semantics.notation.writing.terms import Writer
from semantics.refinement.claims import Claim
from semantics.refinement.logic.normal import Rewriter
from semantics.refinement.logic.syntax import Binding, Formula, RType
from semantics.refinement.rules.judgments import (
    Admissible,
    Derivation,
    Judgment,
    Subtyping,
    Typing,
    Valid,
    WellFormed,
)

_SYMBOLS = {"abs": "⇒i", "app": "⇒e", "gen": "∀i", "inst": "∀e", "sub": "<:", "add": "+̂"}
_SYMBOLS |= {"prod": "⊗", "bary": "+p0", "conv": "≡", "spec": "≡"}


@deep
def show(
    t: Node, calculus: Calculus, data: Iterable[DataType] = (), width: int | None = None
) -> str:
    """A refinement type, a formula or a bound."""
    w = Writer(calculus, [t], data)
    return render(w.term(t) if isinstance(t, RType) else written(w, t), width)


@deep
def show_judgment(
    judgment: Judgment, calculus: Calculus, data: Iterable[DataType] = (), width: int | None = None
) -> str:
    w = _writer(judgment, calculus, data)
    return render(_judgment(w, judgment, judgment.theta.entries), width)


@deep
def show_claim(claim: Claim, calculus: Calculus, data: Iterable[DataType] = ()) -> str:
    """A `.qet` file whose one claim is this judgment, as a signature."""
    goal, data = claim.judgment, list(data)
    w = Writer(calculus, _parts(goal), data, declare=True)
    assumed: list[Doc] = [Group("assume ", _entries(w, goal.theta.entries), " |-"), LINE]
    structure = f" in {claim.structure}" * (claim.structure != "cost")
    body: list[Doc] = [Group(w.term(goal.term), indent=2), LINE, ": ", w.term(goal.type), structure]
    line = Group("claim ", *(assumed if goal.theta.entries else []), *body, indent=2)
    return file_text(w, data, [line])


@deep
def show_derivation(
    derivation: Derivation, calculus: Calculus, data: Iterable[DataType] = ()
) -> str:
    """One judgment to a line, above its premises. `…` is the context of the line that it serves."""
    erase, w = Rewriter().erase, _writer(derivation.conclusion, calculus, data)

    def lines(step: Derivation, depth: int, known: int) -> Iterator[str]:
        judgment = step.conclusion
        if isinstance(judgment, Typing):
            judgment = Typing(judgment.theta, erase(judgment.term), judgment.type)
        label = {Valid: "valid", Admissible: "admis"}.get(type(judgment), step.rule)
        head = f"{'  ' * min(depth, WIDTH // 2)}[{_SYMBOLS.get(label, label)}] "
        doc = _judgment(w, judgment, judgment.theta.entries[known:], elided=known > 0)
        yield head + render(doc, None)
        for premise in step.premises:
            if not isinstance(premise.conclusion, WellFormed):
                yield from lines(premise, depth + 1, len(judgment.theta.entries))

    return "\n".join(lines(derivation, 0, 0))


def _writer(judgment: Judgment, calculus: Calculus, data: Iterable[DataType]) -> Writer:
    """For people, who know the gates that they declared by their names."""
    parts = _parts(judgment)
    gates = [t.gate for part in parts for t in subterms(part) if isinstance(t, cs.Unitary)]
    named = all(g.name or (len(g.parts) == 1 and g.parts[0].label) for g in gates)
    return Writer(calculus, parts, data, declare=named, digits=6)


def _parts(judgment: Judgment) -> list[Node]:
    entries = [x.type if isinstance(x, Binding) else x for x in judgment.theta.entries]
    return [*entries, *[getattr(judgment, part) for part in judgment.__match_args__[1:]]]


def _entries(w: Writer, entries: Iterable[Binding | Formula], *before: Doc) -> Doc:
    docs = [
        Group(f"{w.names.of(x.name)} : ", w.term(x.type))
        if isinstance(x, Binding)
        else written(w, x)
        for x in entries
    ]
    return filled(",", [*before, *docs] or ["·"])


def _judgment(
    w: Writer, judgment: Judgment, entries: Iterable[Binding | Formula], elided: bool = False
) -> Doc:
    theta = _entries(w, entries, *["…"] * elided)
    match judgment:
        case Typing(_, t, s):
            rest = Group("⊢ ", w.term(t), LINE, ": ", w.term(s), indent=2)
        case Subtyping(_, sub, sup):
            rest = Group("⊢ ", w.term(sub), LINE, "<: ", w.term(sup), indent=2)
        case Valid(_, phi):
            rest = Group("⊨ ", written(w, phi), indent=2)
        case _:
            rest = Group("⊢ ", w.term(judgment.type), indent=2)
    return Group(theta, LINE, rest)
