"""Programs with more live variables than a node keeps a set of, or a binder copies."""

import pytest

from oracles.meanings import soundness
from semantics.core.budget import deep
from semantics.core.errors import InputError
from semantics.core.free_names import MANY_NAMES
from semantics.core.nodes import subterms
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.source.machine import REDUCTION, Reducer
from semantics.source.syntax import Tick, Var

N = 3 * MANY_NAMES
BINDERS = {
    "lets": lambda body: "".join(f"let x{i} = |{i % 3 % 2}> in " for i in range(N)) + body,
    "shadowed lets": lambda body: (
        "".join(f"let x{i} = |1> in " for i in range(N)) + BINDERS["lets"](body)
    ),
    "parameters": lambda body: (
        f"(\\{' '.join(f'x{i}' for i in range(N))}. {body}) "
        + " ".join(f"|{i % 3 % 2}>" for i in range(N))
    ),
}
COUNT = "".join(
    f"let u = case meas x{i} of {{ inj1(x0) -> tick 0 | x1 -> 0 }} in " for i in range(N)
)


def program(text):
    return parse(f"main = {text}", PAPER).program()


@pytest.mark.parametrize("binders", BINDERS)
def test_each_variable_keeps_its_own_qubit(binders):
    p = program(BINDERS[binders](COUNT + "0"))
    assert deep(Reducer(PAPER).run)(p.term).cost == N // 3
    assert soundness(p).status == "agree"


def test_a_result_holds_them_all():
    def qlist(item):
        return "".join(f"qcons({item(i)}, " for i in range(N)) + "qnil" + ")" * N

    limit = deep(Reducer(PAPER).run)(program(BINDERS["lets"](qlist(lambda i: f"x{i}"))).term)
    assert limit.results == [(1, program(qlist(lambda i: f"|{i % 3 % 2}>")).term)]


def test_a_clone_among_them_is_refused():
    with pytest.raises(InputError, match="x7 is used twice"):
        program(BINDERS["lets"](COUNT + "meas x7"))


@deep
def test_free_variables():
    def free(t):
        inner = [free(child) - set(bound) for _, child, bound in t.scopes()]
        return {t.name} if type(t) is Var else set().union(*inner)

    t = program(BINDERS["lets"](COUNT + "0")).term
    assert not t.fv
    assert all(s.fv == free(s) for s in list(subterms(t))[::97])


def test_a_rule_of_a_plugin_sees_whole_terms():
    seen = set()

    @REDUCTION.rule(Tick)
    def looking(r, t):
        seen.update(type(s).__name__ for s in subterms(t))
        return PAPER[REDUCTION][Tick](r, t)

    text = f"let y = 0 in tick ({BINDERS['lets'](COUNT + 'y')})"
    deep(Reducer(PAPER.extended(looking).lowered(0)).run)(program(text).term)
    assert seen == {"Tick", "App", "Lam", "Ket", "Case", "Meas", "Var", "Con"}
