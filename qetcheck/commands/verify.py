import math
from typing import Annotated, Any

import typer

from qetcheck.options import Exit, File, InputLimits, Json, MutantName, Plugins, print_json
lazy from qetcheck.loading import load
lazy from qetcheck.verifying import Outcome, outcomes
lazy from semantics.core.calculus import Calculus
lazy from semantics.core.errors import InputError, Place
lazy from semantics.notation.modules import Module
lazy from semantics.notation.printing import show_term
lazy from semantics.notation.refinement.printing import show, show_derivation, show_judgment
lazy from semantics.prover.search.checking.instances import stated_bound
lazy from semantics.prover.trusted.kernel import loosened
lazy from theorems.framework.setup import Setup

_WIDTH = 92


def command(
    file: File,
    limits: InputLimits,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="Print each derivation, or the obligation that remains."),
    ] = False,
    time: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="Processor time for one claim.")
    ] = 10,
    tolerance: Annotated[
        float,
        typer.Option(metavar="SLACK", help="Let a bound be proved times 1 + SLACK, as in 1e-9."),
    ] = 0,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Prove or refute each claim, with the refinement type system."""
    if not (0 <= tolerance < math.inf):
        raise InputError(f"--tolerance is a finite number that is not negative, not {tolerance}")
    if math.isnan(time):
        raise InputError("--time is a number of seconds, not nan")
    calculus = Setup(plugin, mutant).semantics()
    module = load(file, calculus, None, limits).module
    if module is None:
        raise InputError("OpenQASM has no claims; verify takes a .qet file", Place(file))
    reports = []
    for outcome in outcomes(calculus, module, time, tolerance):
        reports.append(_report(calculus, module, outcome, explain, json))
        if not json:  # at once, so that an interrupt keeps the verdicts so far
            print("\n".join(_lines(reports[-1])), flush=True)
    if json:
        print_json({"claims": reports})
    elif not reports:
        print("this file has no claim; add one, as in `claim forall x : Q. cost(f x) <= 2`")
    verdicts = {report["verdict"] for report in reports}
    if "refuted" in verdicts:
        raise typer.Exit(Exit.FAILS)
    raise typer.Exit(Exit.HOLDS if verdicts == {"proved"} else Exit.UNDECIDED)


def _report(
    calculus: Calculus, module: Module, outcome: Outcome, explain: bool, json: bool
) -> dict[str, Any]:
    claim, data = outcome.claim, module.signature.declared
    report: dict[str, Any] = {
        "verdict": outcome.verdict,
        "line": claim.place.line if claim.place else 0,
        "claim": claim.text,
    }
    if outcome.proof:
        report["slack"] = outcome.slack
    if outcome.derivation and explain:
        report["derivation"] = show_derivation(outcome.derivation, calculus, data)
    if found := outcome.counterexample:
        inputs = {x: show_term(v, calculus, data) for x, v in found.inputs.items()}
        numbers = {"value": found.value, "exact": found.exact, "bound": found.bound}
        report["counterexample"] = {
            "inputs": inputs,
            **(numbers if found.bound is not None else {}),
        }
        report["failure"] = found.text
    if nearly := outcome.nearly:
        s = loosened(nearly.goal, nearly.slack).type
        bound = show(stated_bound(s) or s, calculus, data)
        report["holds"] = {"slack": nearly.slack, "bound": bound}
    if outcome.provable:
        report["provable"] = show(outcome.provable, calculus, data)
    if outcome.rounded:
        report["rounded"] = list(outcome.rounded)
    if outcome.assumes:
        report["assumes"] = outcome.assumes.json()
    if outcome.obligation:
        report |= {"reason": outcome.reason, "hint": outcome.hint}
    if outcome.obligation and (explain or json):
        report["obligation"] = show_judgment(outcome.obligation, calculus, data, _WIDTH)
    return report


def _lines(report: dict[str, Any]) -> list[str]:
    details: list[str] = []
    if slack := report.get("slack"):
        details.append(f"with a slack of {slack:g}: the bound times 1 + {slack:g} is proved")
    if found := report.get("counterexample"):
        inputs = ", ".join([f"{x} = {v}" for x, v in found["inputs"].items()])
        details.append(f"at {inputs}, {report['failure']}" if inputs else report["failure"])
    if holds := report.get("holds"):
        how = "it fails only by rounding" if found else "it holds to within rounding"
        details.append(f"{how}: {holds['bound']} is proved, with --tolerance {holds['slack']:g}")
    details += report.get("rounded", [])
    if "assumes" in report and not report["assumes"]["failed"]:
        details.append(report["assumes"]["text"])
    details += report.get("derivation", "").splitlines()
    if "reason" in report:
        details.append(report["reason"])
        if "provable" in report:
            details.append(f"what can be proved is the bound {report['provable']}")
        if "obligation" in report:
            obligation = [f"  {line}" for line in report["obligation"].splitlines()]
            details += ["what remains to be shown:", *obligation]
        details.append(f"hint: {report['hint']}")
    head = f"{report['verdict']:<8} line {report['line']}: {report['claim']}"
    return [head, *[f"    {line}" for line in details]]
