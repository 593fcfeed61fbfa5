from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from qetcheck.options import Exit, File, InputLimits, Json, MutantName, Plugins, print_json

if TYPE_CHECKING:
    from qetcheck.verifying import Outcome
    from semantics.core.calculus import Calculus
    from semantics.notation.modules import Module

_WIDTH = 92
_OBLIGATION_LINES = 24


def command(
    file: File,
    limits: InputLimits,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print the derivation of each proved claim.")
    ] = False,
    time: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="When to give up on a claim.")
    ] = 10,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Prove or refute each claim, with the refinement type system."""
    from qetcheck.loading import load
    from qetcheck.verifying import verify
    from semantics.core.errors import InputError, Place
    from theorems.framework.setup import Setup

    calculus = Setup(plugin, mutant).semantics()
    module = load(file, calculus, None, limits).module
    if module is None:
        raise InputError("OpenQASM has no claims; verify takes a .qet file", Place(file))
    reports = [_report(calculus, module, o, explain) for o in verify(calculus, module, time)]
    if json:
        print_json({"claims": reports})
    else:
        nothing = "this file has no claim; add one, as in `claim forall x : Q. cost(f x) <= 2`"
        print("\n".join([line for r in reports for line in _lines(r, explain)]) or nothing)
    verdicts = {report["verdict"] for report in reports}
    if "refuted" in verdicts:
        raise typer.Exit(Exit.FAILS)
    raise typer.Exit(Exit.HOLDS if verdicts == {"proved"} else Exit.UNDECIDED)


def _report(calculus: Calculus, module: Module, outcome: Outcome, explain: bool) -> dict[str, Any]:
    from semantics.notation.printing import show_term
    from semantics.notation.refinement.printing import show_derivation, show_judgment

    claim, data = outcome.claim, module.signature.declared
    report: dict[str, Any] = {
        "verdict": outcome.verdict,
        "line": claim.place.line if claim.place else 0,
        "claim": claim.text,
    }
    if outcome.derivation and explain:
        report["derivation"] = show_derivation(outcome.derivation, calculus, data)
    if found := outcome.counterexample:
        inputs = {x: show_term(v, calculus, data) for x, v in found.inputs.items()}
        numbers = {"value": found.value, "exact": found.exact, "bound": found.bound}
        report["counterexample"] = {
            "inputs": inputs,
            **(numbers if found.bound is not None else {}),
        }
    if outcome.obligation:
        obligation = show_judgment(outcome.obligation, calculus, data, _WIDTH)
        report |= {"reason": outcome.reason, "obligation": obligation, "hint": outcome.hint}
    return report


def _lines(report: dict[str, Any], explain: bool) -> list[str]:
    details: list[str] = report.get("derivation", "").splitlines()
    if found := report.get("counterexample"):
        inputs = ", ".join([f"{x} = {v}" for x, v in found["inputs"].items()])
        result = "the result is not in the type"
        if "bound" in found:
            value = f"{'' if found['exact'] else 'at least '}{found['value']:.12g}"
            result = f"running gives {value}, and the bound is {found['bound']:.12g}"
        details.append(f"at {inputs}, {result}" if inputs else result)
    if "reason" in report:
        obligation = report["obligation"].splitlines()
        if not explain and len(obligation) > _OBLIGATION_LINES:
            obligation[_OBLIGATION_LINES:] = ["… (--explain prints the rest)"]
        details += [report["reason"], "what remains to be shown:"]
        details += [*[f"  {line}" for line in obligation], f"hint: {report['hint']}"]
    head = f"{report['verdict']:<8} line {report['line']}: {report['claim']}"
    return [head, *[f"    {line}" for line in details]]
