"""Edited programs reach every part of every typing rule: drop any one, and soundness fails."""

import pytest

from generators.choices import Choose
from generators.options import Options
from semantics.core.calculus import Calculus
from semantics.core.unification import Unknown
from semantics.cs import typing as cs_typing
from semantics.cs.typing import CS_TYPING
from semantics.source import typing
from semantics.source.checker import TYPING
from semantics.source.syntax import App
from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE

SOUNDNESS = {TYPING: "typing-soundness", CS_TYPING: "cs-type-soundness"}
RULES = Calculus().extended(typing, cs_typing).rules


class Careless:
    """A checker that ignores the type, or the uses, of one operand."""

    def __init__(self, tc, operand, ignored):
        self.tc, self.operand, self.ignored = tc, operand, ignored

    def __getattr__(self, name):
        method = getattr(self.tc, name)

        def premise(*args):
            if args[-2] is not self.operand:
                return method(*args)
            if self.ignored == "type":
                return method(*args[:-1], Unknown())
            method(*args)
            return {}

        return premise if name in ("check", "value", "under") else method


def weakened(rule, operand, ignored):
    def body(tc, ctx, t, ty):
        if operand is None:
            return rule.body(tc, ctx, t, Unknown())
        chosen = t.children()[operand : operand + 1]
        return rule.body(Careless(tc, chosen[0], ignored) if chosen else tc, ctx, t, ty)

    return rule.family.rule(rule.key)(body)


def weakenings():
    for rule in RULES:
        yield pytest.param(weakened(rule, None, "type"), id=f"{rule.name}-conclusion")
        # The checker itself visits the operands of a source application.
        for i in range(0 if rule.key is App else len(rule.key.slots)):
            for ignored in ("type", "uses") if rule.family is TYPING else ("type",):
                yield pytest.param(weakened(rule, i, ignored), id=f"{rule.name}-{ignored}-{i}")


@pytest.mark.parametrize("rule", list(weakenings()))
def test_a_weakened_rule_is_unsound(rule):
    calculus = REFERENCE.extended(rule)
    prop = calculus[PROPERTIES][SOUNDNESS[rule.family]]
    cases = (prop.generate(Choose.seeded(seed), calculus, Options()) for seed in range(2000))
    assert any(prop.check(calculus, case).failed for case in cases)
