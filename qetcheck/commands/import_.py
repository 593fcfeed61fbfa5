from qetcheck.options import Cost, File, InputLimits, Json, operations, print_json


def command(file: File, limits: InputLimits, cost: Cost = None, json: Json = False) -> None:
    """Print an OpenQASM program as a .qet program."""
    from qetcheck.qasm import compile_qasm
    from semantics.notation.files import read_text

    source = compile_qasm(read_text(file, limits), file, operations(cost), limits).source()
    if json:
        print_json({"source": source})
    else:
        print(source, end="")
