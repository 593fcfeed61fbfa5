from typing import Annotated, Any

import typer

from qetcheck.options import Exit, File, InputLimits, Json, MutantName, Plugins, print_json
lazy from qetcheck.inferring import Inference, infer
lazy from qetcheck.loading import load
lazy from semantics.core.calculus import Calculus
lazy from semantics.core.errors import InputError, Place
lazy from semantics.core.types import DataType
lazy from semantics.notation.printing import show_cs
lazy from semantics.notation.refinement.printing import show, show_derivation
lazy from semantics.notation.writing.layout import render
lazy from semantics.notation.writing.quantum import ket
lazy from semantics.prover.search.inference.cases import Case
lazy from theorems.framework.setup import Setup

_DIGITS = 6


def command(
    file: File,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A def, or main.")],
    limits: InputLimits,
    of: Annotated[
        str,
        typer.Option(
            metavar="WHAT", help="cost, termination, value, probability, or a cs continuation."
        ),
    ] = "cost",
    explain: Annotated[bool, typer.Option("--explain", help="Print the derivation.")] = False,
    time: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="When to give up.")] = 10,
    plugin: Plugins = None,
    mutant: MutantName = None,
    json: Json = False,
) -> None:
    """Find the expected cost of a definition for every input, with a proof."""
    calculus = Setup(plugin, mutant).semantics()
    module = load(file, calculus, None, limits).module
    if module is None:
        raise InputError("OpenQASM has no definitions; infer takes a .qet file", Place(file))
    inference = infer(calculus, module, name, of, time)
    report = _report(calculus, module.signature.declared, inference, explain)
    if json:
        print_json(report)
    else:
        print("\n".join(_lines(report)))
    raise typer.Exit(Exit.HOLDS if inference.found.informative else Exit.UNDECIDED)


def _report(
    calculus: Calculus, data: tuple[DataType, ...], inference: Inference, explain: bool
) -> dict[str, Any]:
    found = inference.found
    report: dict[str, Any] = {
        "quantity": inference.subject,
        "bound": inference.bound,
        "exact": found.exact,
        "claim": inference.claim if found.informative else None,
        "cases": [_case(calculus, data, case) for case in found.cases if found.informative],
    }
    if found.why:
        report["reason"] = found.why
    if inference.assumption:
        report["assumes"] = inference.assumption.json()
    if explain and found.derivation:
        report["derivation"] = show_derivation(found.derivation, calculus, data)
    return report


def _case(calculus: Calculus, data: tuple[DataType, ...], case: Case) -> dict[str, Any]:
    report: dict[str, Any] = {
        "inputs": {x: show_cs(v, calculus, data) for x, v in case.shapes.items()},
        "widths": {x: {"from": a, "to": b or float("inf")} for x, (a, b) in case.widths.items()},
        "form": show(case.form, calculus, data),
        "infinite": [render(ket(psi, _DIGITS), None) for psi in case.infinite],
    }
    for end, extreme in (("best", case.best), ("worst", case.worst)):
        if extreme:
            inputs = {x: render(ket(psi, _DIGITS), None) for x, psi in extreme.states.items()}
            report[end] = {"value": float(f"{extreme.value:.12g}"), "inputs": inputs}
    return report


def _lines(report: dict[str, Any]) -> list[str]:
    if report["claim"] is None:
        return [f"no finite bound on {report['quantity']} was found", f"  {report['reason']}"]
    lines = []
    for case in report["cases"]:
        lines.append(f"{report['quantity']} {'=' if report['exact'] else '<='} {case['form']}")
        where = [f"{x} = {v}" for x, v in case["inputs"].items()]
        where += [_width(x, span["from"], span["to"]) for x, span in case["widths"].items()]
        rows = [("for", ", ".join(where) or "every input")] * bool(where or not report["exact"])
        for end in [end for end in ("best", "worst") if end in case]:
            inputs = ", ".join([f"{x} = {v}" for x, v in case[end]["inputs"].items()])
            rows.append((end, f"{case[end]['value']:.10g} at {inputs}"))
        if case["infinite"]:
            states = " * ".join(case["widths"])
            rows.append(
                ("infinite", f"unless {states} is orthogonal to {', '.join(case['infinite'])}")
            )
        lines += [f"  {label:<9}{text}" for label, text in rows]
    if "reason" in report:
        lines.append(f"where it is inf, {report['reason']}")
    kind = "Exact" if report["exact"] else "An upper bound, not known to be exact"
    lines += ["", f"{kind}. The refinement checker has proved:", report["claim"]]
    lines += [report["assumes"]["text"]] if "assumes" in report else []
    return [*lines, *report.get("derivation", "").splitlines()]


def _width(x: str, least: int, most: float) -> str:
    if most == float("inf"):
        return f"{x} of every width" if least == 1 else f"{x} of width {least} or more"
    return f"{x} of width {least}" + f" to {most}" * (most > least)
