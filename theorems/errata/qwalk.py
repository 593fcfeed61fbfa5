"""Example 6.2: the printed type of QWALK is false."""

import inspect
from collections.abc import Iterator
from typing import Any

from semantics.core.binding import substitute
from semantics.core.calculus import Calculus
from semantics.core.types import Q
from semantics.cs import syntax as cs
from semantics.cs.domains import Valuation
from semantics.cs.interpreter import Interpreter
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.modules import parse
from semantics.prover.search.checking.checker import Checker
from semantics.prover.trusted.kernel import Kernel
from semantics.quantum.states import State
from semantics.refinement.logic.interpretation import Model, number
from semantics.refinement.logic.syntax import Context, Instantiated, RType, annotated, skeleton
from semantics.refinement.rules.judgments import Rejected, Typing
from theorems.errata.entries import Erratum, Outcome, experiment
from theorems.errata.programs import meanings

_EXAMPLE = r"""
    def qwalk : Q -o (Q -o Q) => Q =
      letrec qw x f = case tick (meas x) of { inj0(y) -> y | inj1(y) -> qw (f y) f }
    main = qwalk |+> (\x. x)

    cs QWALK = letrec qw x f = 1 +^ (0 +[p0(x)] f (M1 x) (\y. qw y f))
    cs C : Q => R = \x. num(2 * p0(x))
    cs F : Q => (Q => K) => K = \x k. k x
    """


def _type(quantifier: str, at: str) -> str:
    """The type of QWALK, in which that of F speaks of the state `at`."""
    return f"""forall c : Q => R. (x : Q)
        => ({quantifier} {{z : Q | z = M1({at})}}
            => ((w : Q) => {{z : K | z <= c(w)}})
            => {{z : K | 1 + [0 +[p0({at})] z] <= c({at})}})
        => {{z : K | z <= c(x)}}"""


def _hinted(qwalk: Any, s: RType) -> cs.Term:
    """QWALK, with the hint that its recursive call is at the same c."""
    call = Instantiated(cs.Var(qwalk.f), cs.Var("c"))
    return annotated(cs.Letrec(qwalk.f, qwalk.x, substitute(qwalk.body, {qwalk.f: call})), s)


def _samples(s: RType, rho: Valuation) -> Iterator[Any]:
    """A few states; and c itself, which is the worst continuation that c bounds."""
    return map(State.named, "01+-") if skeleton(s) == Q else iter([rho["c"]])


@experiment(_EXAMPLE, _type("", "x"), _type("forall y : Q.", "y"))
def _inhabited(calculus: Calculus, written: str) -> Outcome:
    """QWALK lies in its type: if F meets the premise for c, then QWALK X F ≤ c(X)."""
    module = parse(f"{inspect.cleandoc(_EXAMPLE)}\nclaim QWALK : {written}", calculus, "<erratum>")
    qwalk, c, f = [module.cs_definitions[name].term for name in ("QWALK", "C", "F")]
    whole, x = module.claims[0].judgment.type, cs.Ket(State.named("+"))
    of_f = whole.at(c).at(x)  # (F : its premise) ⇒ {Z | Z ≤ c(|+⟩)}

    def proved(term: cs.Term, s: RType) -> bool:
        kernel = Kernel(calculus, module.signature, "cost")
        try:
            kernel.check(Checker(kernel).check(Context(), term, s), Typing(Context(), term, s))
        except Rejected:
            return False
        return True

    d = Interpreter(calculus, calculus[STRUCTURES]["cost"])
    model, rho = Model(d, _samples), {"c": d.denote(c, {})}
    # Samples can refute the premise, and only a proof can establish it.
    met, refuted = proved(f, of_f.domain), not model.contains(rho, of_f.domain, d.denote(f, {}))
    cost = d.denote(cs.apply(qwalk, x, f), {})
    within, derived = model.contains(rho, of_f.at(f), cost), proved(_hinted(qwalk, whole), whole)
    values: dict[str, float | str] = {
        "the premise on F": "proved" if met else "refuted" if refuted else "undecided",
        "c(|+⟩)": number(d, d.denote(cs.App(c, x), {})),
        "⟦QWALK |+⟩ F⟧": number(d, cost),
        "ecost(main)": meanings(calculus, module.program()).ecost(),
        "the type, by figure 9": "derived" if derived else "not derived",
    }
    if met and not refuted and not within:
        return Outcome(False, values)
    return Outcome(True if derived and (within or refuted) else None, values)


QWALK_TYPE = Erratum(
    "qwalk-type",
    "Example 6.2",
    "The type of F constrains it at the first state X only, but the recursive call needs it at X′.",
    "The type of F holds at every state: ∀Y:Q. {Z = M₁Y} ⇒ … ⇒ {1 + p₁(Y)·Z ≤ c(Y)}.",
    _inhabited,
)
