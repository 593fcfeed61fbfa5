"""Finds a quantity of a definition for every input, and describes what was found."""

import functools

import attrs

from qetcheck.summaries import Rows, Summarised
from semantics.core.binding import fresh
from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import IllTyped, InputError, Place
from semantics.core.types import NAT, Q, Type
from semantics.cs import syntax as cs
from semantics.cs.typing import type_of
from semantics.notation.modules import Module
from semantics.notation.reading.text import suggestion
from semantics.notation.refinement.printing import show
from semantics.notation.writing.names import Names
from semantics.prover.search.inference import bounds
from semantics.refinement.claims import Quantity, usual_continuation
from semantics.refinement.logic.syntax import INFINITE
from semantics.refinement.rules.judgments import Derivation
from semantics.source import syntax as source
from theorems.framework.plugins.assumptions import Assumption, assumed
lazy from semantics.notation.printing import show_term

SECONDS = 10.0


@attrs.frozen(repr=False)
class Inference(Summarised):
    quantity: Quantity
    found: bounds.Inferred
    subject: str
    """The quantity as a claim writes it, such as `cost(f x)`."""
    bound: str
    claim: str
    """The bound as a line of the file, which `verify` proves."""
    assumption: Assumption | None = None
    """What the proof takes for granted of the plugins."""

    @property
    def exact(self) -> bool:
        return self.found.exact

    @property
    def derivation(self) -> Derivation | None:
        return self.found.derivation

    def summary(self) -> tuple[str, Rows]:
        if not self.found.informative:
            return f"no finite bound on {self.subject} was found", [("reason", self.found.why)]
        rows = [
            ("claim", self.claim),
            *[("where it is inf", self.found.why)] * bool(self.found.why),
        ]
        return f"{self.subject} {'=' if self.exact else '<='} {self.bound}", rows


@deep
def infer(
    calculus: Calculus, module: Module, name: str, of: str = "cost", seconds: float = SECONDS
) -> Inference:
    """`of` is `cost`, `termination`, `value`, `probability`, or the name of a CS continuation."""
    term, ty, written = _definition(calculus, module, name)
    names, variables = Names(calculus, module.signature, [], ()), dict[str, Type]()
    hints = _parameters(term)
    while isinstance(ty, source.Arrow):
        if not ty.domain.basic():
            advice = f"define it at one, as in `def g = {name} …`, and infer that"
            message = f"{name} takes a function, on which its cost depends; {advice}"
            raise InputError(message, module.definitions[name].place)
        hint = hints.pop(0) if hints else "_"
        if hint.startswith("_") or names.of(hint) != hint or hint == "pi":
            hint = {Q: "x", NAT: "n"}.get(ty.domain, "v")  # type: ignore[call-overload]
        x = fresh(hint, {*variables, *module.definitions, *module.cs_definitions})
        variables[x], term, ty = ty.domain, source.App(term, source.Var(x)), ty.codomain
    kind, continuation = _continuation(calculus, module, of, ty)
    quantity = Quantity(kind, term, variables, continuation)
    places = functools.partial(module.place_of, calculus)
    found = bounds.infer(calculus, module.signature, quantity, seconds, places=places)
    assumption = assumed(calculus, module.signature, quantity) if found.informative else None
    if assumption and assumption.failed:
        found = bounds.Inferred(INFINITE, why=assumption.text)
    quantifier = ", ".join([f"{x} : {b}" for x, b in variables.items()])
    operands = " ".join([written, *variables]) + f", {of}" * (of != kind)
    bound = show(found.bound, calculus, module.signature.declared)
    subject = f"{kind}({operands})"
    claim = f"claim {f'forall {quantifier}. ' * bool(variables)}{subject} <= {bound}"
    return Inference(quantity, found, subject, bound, claim, assumption)


def _definition(calculus: Calculus, module: Module, name: str) -> tuple[source.Term, Type, str]:
    """The term that has this name, its type, and how a claim writes it."""
    if name == "main" and module.main:
        term = module.main.closed(calculus)
        return term, module.main.type, show_term(term, calculus, module.signature.declared)
    if name not in module.definitions:
        known = (
            suggestion(name, module.definitions)
            or f"; it has {', '.join(module.definitions) or 'none'}"
        )
        raise InputError(f"this file has no def {name[:60]}{known}", Place(module.file))
    return module.definitions[name].term, module.definitions[name].type, name


def _parameters(t: source.Term) -> list[str]:
    names = []
    while isinstance(t, source.Lam | source.Letrec):
        names.append(t.x)
        t = t.body
    return names


def _continuation(calculus: Calculus, module: Module, of: str, ty: Type) -> tuple[str, cs.Term]:
    if of in ("cost", "termination", "value", "probability"):
        if usual := usual_continuation(of, ty):
            return of, usual
        message = f"a {ty} has no {of} of its own; give --of the name of a `cs` continuation"
        raise InputError(message, Place(module.file))
    if of not in module.cs_definitions:
        known = ["cost", "termination", "value", "probability", *module.cs_definitions]
        message = f"--of {of[:60]} is neither a quantity nor a `cs` definition"
        raise InputError(message + suggestion(of, known), Place(module.file))
    k = module.cs_definitions[of]
    try:
        type_of(calculus, module.signature, k.term, cs.Arrow(ty, cs.K))
    except IllTyped:
        message = f"{of} has type {k.type}, and a continuation here needs {ty} => K"
        raise InputError(message, k.place) from None
    return "value", k.term
