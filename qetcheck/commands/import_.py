from qetcheck.options import (
    Cost,
    Division,
    File,
    InputLimits,
    Inputs,
    Json,
    bindings,
    operations,
    print_json,
    print_warnings,
)
lazy from qetcheck.qasm import compile_qasm
lazy from semantics.notation.files import read_text


def command(
    file: File,
    limits: InputLimits,
    cost: Cost = None,
    inputs: Inputs = None,
    division: Division = None,
    json: Json = False,
) -> None:
    """Print an OpenQASM program as a .qet program."""
    text, given = read_text(file, limits), bindings(inputs)
    compiled = compile_qasm(text, file, operations(cost), limits, inputs=given, division=division)
    print_warnings(file, compiled.warnings)
    if json:
        print_json({"source": compiled.source(), "warnings": compiled.warnings})
    else:
        print(compiled.source(), end="")
