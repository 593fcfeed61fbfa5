"""Programs of the kinds that cost analysers are measured on, with their details left to chance."""

import functools

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from semantics.notation.includes import PRELUDE
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.program import Program

_USED = ("coin", "pred", "add", "sub", "lt")


def algorithm(choose: Choose, calculus: Calculus, options: Options) -> Program:
    """It has the naturals a and b as inputs."""
    return _program(choose, choose.pick((_guarded, _branching, _sized, _composing))(choose))


def with_closures(choose: Choose, calculus: Calculus, options: Options) -> Program:
    return _program(choose, _composing(choose))


def _program(choose: Choose, main: str) -> Program:
    inputs = [f"given !{x} : Nat = {choose.integer(0, 3)}" for x in "ab"]
    helpers = [line for name, line in _helpers().items() if name in main]
    return parse("\n".join([*helpers, *inputs, f"main = {main}"]), PAPER).program()


@functools.cache
def _helpers() -> dict[str, str]:
    """Those of the prelude that need no other. Reading all of it would take most of the time."""
    texts = [
        text.partition("\n#")[0] for text in PRELUDE.read_text(encoding="utf-8").split("\ndef ")
    ]
    return {text.split()[0]: f"def {text}" for text in texts if text.split()[0] in _USED}


def _paid(choose: Choose, t: str) -> str:
    return f"(tick ({t}))" if choose.chance(0.6) else f"({t})"


def _either(choose: Choose, a: str, b: str) -> str:
    return f"case coin of {{ true -> {a} | false -> {b} }}" if choose.chance(0.6) else a


def _guarded(choose: Choose) -> str:
    """A walk of two naturals, until one passes the other."""

    def step() -> str:
        x = choose.pick(("s(x)", "s(x)", "s(s(x))", "add x 2", "x", "pred x"))
        return f"go ({x}) ({choose.pick(('n', 'n', 'n', 'pred n', 'sub n 1'))})"

    guard = choose.pick(("lt x n", "lt x s(n)", "lt s(x) n", "lt (add x x) n", "lt x 3", "lt x 10"))
    body = _paid(choose, _either(choose, step(), step()))
    return f"(letrec go x n = case {guard} of {{ false -> x | true -> {body} }}) a b"


def _branching(choose: Choose) -> str:
    """A recursion that calls itself never, once or several times, on a smaller natural."""

    def calls() -> str:
        before = [
            f"let r = go {choose.pick(('m', 'm', '(pred m)'))} in"
            for _ in range(choose.integer(0, 2))
        ]
        return _paid(choose, " ".join([*before, choose.pick(("go m", "m"))]))

    last, step = _paid(choose, "b"), _either(choose, calls(), calls())
    return f"(letrec go n = case n of {{ 0 -> {last} | s(m) -> {step} }}) a"


def _sized(choose: Choose) -> str:
    """One recursion builds a natural, and another pays for it."""
    built = _either(
        choose, *[choose.pick(("s(f i y)", "s(s(f i y))", "f i s(y)")) for _ in range(2)]
    )
    size = f"(letrec f x y = case x of {{ 0 -> y | s(i) -> {built} }}) a b"
    count = "letrec go x n = case lt x n of { false -> x | true -> go (tick s(x)) n }"
    return f"({count}) {choose.pick('0ab')} ({size})"


def _composing(choose: Choose) -> str:
    """A recursion wraps a function in further ones, which is called at the end."""

    def wrapped() -> str:
        body = choose.pick(
            ("k x", "k s(x)", "s(k x)", "k (k x)", "k m", "k (sub m n)", "add b (k x)")
        )
        return f"go m (\\x. {_paid(choose, body)})"

    step = _either(choose, wrapped(), wrapped())
    loop = f"letrec go n k = case n of {{ 0 -> k b | s(m) -> {step} }}"
    return f"({loop}) a (\\x. {_paid(choose, 'x')})"
