"""A rule can take its evaluation context apart, and keep, drop or copy each part."""

from semantics.core.budget import Budget
from semantics.limits.multidistributions import Step
from semantics.notation.modules import parse
from semantics.paper import PAPER
from semantics.source.machine import REDUCTION, Reducer
from semantics.source.syntax import App, Case, Con, Lam, Tick, Var


def result(rule, text):
    calculus = PAPER.extended(REDUCTION.rule(Tick)(rule))
    ((_, v),) = Reducer(calculus).run(parse(f"main = {text}", calculus).program().term).results
    return repr(v)


def test_the_context_as_a_function_applied_twice():
    def twice(r, t):
        k = Lam("x", r.context[Var("x")])
        return Step(0, [(1, r.whole(App(k, App(k, t.body))))])

    assert result(twice, "s(s(tick 1))") == "5"


def test_the_frames_are_innermost_first_and_split_at_the_nearest():
    def skip_to_case(r, t):
        assert [type(frame) for frame in r.context] == [Con, Con, Case, Con]
        outer, case, inner = r.context.nearest(lambda frame: isinstance(frame, Case))
        assert (len(outer), len(inner)) == (1, 2)
        assert r.context.nearest(App)[1] is None and len(r.context.nearest(App)[2]) == 4
        return Step(0, [(1, r.whole(outer[case.match]))])

    assert result(skip_to_case, "s(case s(s(tick 0)) of { 0 -> 7 | n -> n })") == "8"


def test_a_context_that_grows_for_ever_spends_the_budget():
    depths = []

    def deeper(r, t):
        depths.append(len(context := r.context))
        return Step(0, [(1, r.whole(context[Con("s", (t,))]))])

    calculus = PAPER.extended(REDUCTION.rule(Tick)(deeper))
    limit = Reducer(calculus, Budget(steps=1000)).run(Tick(Con("0")))
    assert not limit.exact and sum(depths) < 1100
