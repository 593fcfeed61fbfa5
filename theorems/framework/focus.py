"""A run with plugins is about them: their parts are in most cases, and the properties that can
execute those have most of the weight."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from generators.choices import Choose
from generators.options import Options
from generators.programs import closed_program
from generators.quantum import ANGLES
from generators.source.generator import Generator
from semantics.core.budget import Budget
from semantics.core.calculus import Calculus, Rule
from semantics.core.nodes import Node, subterms
from semantics.core.types import DATA, Basic
from semantics.cs.interpreter import DENOTATION
from semantics.limits.cost_structures import OBSERVANT, STRUCTURES
from semantics.paper import PAPER
from semantics.program import Program
from semantics.quantum.gates import GATES, Gate
from semantics.source import syntax as source
from semantics.source.checker import TYPING
from semantics.source.machine import Reducer
from theorems.framework.plugins import PLUGINS
from theorems.framework.properties import PROPERTIES, Property

_TRIES = 12
_SIFTED = 3000
"""How many of a property's smallest cases are searched for the plugins' parts."""

_RUNNING = {"theorem-4.2": 1.1, "corollary-4.3-cost": 0.5, "corollary-4.3-value": 0.5}
_CLONING = {"typing-soundness": 1.2, "preservation": 0.3}
"""These catch a typing rule that lets a qubit be cloned."""
_OWN = 1.5
"""Each is a weight, relative to that of all the other properties together."""


def form_of(rule: Rule[Any]) -> type | None:
    """The class of syntax that a rule is for."""
    key = rule.key[0] if isinstance(rule.key, tuple) and rule.key else rule.key
    return key if isinstance(key, type) else None


def executable(rule: Rule[Any]) -> bool:
    """Whether it is part of the semantics, and not a notation, a generator, a test or a bug."""
    return rule.family.traced or rule.family in (GATES, DATA, STRUCTURES)


def nodes(program: Program) -> Iterator[Node]:
    trees = [program.term, *[x.value for x in program.given], program.continuation]
    return itertools.chain.from_iterable([subterms(t) for t in trees if t is not None])


class Focus:
    """The parts of the plugins that a program can be seen to have, by name."""

    def __init__(self, calculus: Calculus) -> None:
        rules = [rule for plugin in calculus[PLUGINS].values() for rule in plugin.rules]
        self._executable = any(map(executable, rules))
        self._typing = any(rule.family is TYPING for rule in rules)
        self._own = [str(rule.key) for rule in rules if rule.family is PROPERTIES]
        self._structures = {r.name: str(r.key) for r in rules if r.family is STRUCTURES}
        self._constructors = {
            c.name: rule.name
            for rule in rules
            if rule.family is DATA
            for c in rule.body.constructors
        }
        self._gate_rules = tuple([rule for rule in rules if rule.family is GATES])
        self._gates = {
            _matrices(gate): rule.name
            for rule in self._gate_rules
            for gate in (map(rule.body, ANGLES) if callable(rule.body) else [rule.body])
        }
        self._forms = {
            form: form.__name__
            for rule in rules
            if rule.family.traced and (form := form_of(rule)) and _may_be_absent(form, rule)
        }
        named = (self._forms, self._gates, self._constructors)
        self._parts = sorted({*self._structures, *[n for names in named for n in names.values()]})

    def __bool__(self) -> bool:
        return self._executable or bool(self._own)

    def parts_of(self, case: object) -> set[str]:
        if not isinstance(case, Program):
            return set()
        found = {name for name, key in self._structures.items() if key == case.structure}
        for t in nodes(case):
            found.add(self._forms.get(type(t), ""))
            if isinstance(t, source.Con):
                found.add(self._constructors.get(t.c, ""))
            elif isinstance(t, source.Unitary) and self._gates:
                found.add(self._gates.get(_matrices(t.gate), ""))
        return found - {""}

    def favoured(self) -> dict[str, float]:
        """The properties that are likeliest to find fault with the plugins."""
        own = {name: _OWN / len(self._own) for name in self._own}
        return (_RUNNING if self._executable else {}) | (_CLONING if self._typing else {}) | own

    def reweighted(self, properties: Sequence[Property[Any]]) -> list[Property[Any]]:
        if not (favoured := self.favoured()):
            return list(properties)
        weights = {p.name: -(-p.weight // 4) for p in properties if p.name not in favoured}
        others = sum(weights.values())
        weights |= {name: max(1, round(part * others)) for name, part in favoured.items()}
        return [attrs.evolve(prop, weight=weights[prop.name]) for prop in properties]

    def steered(self, prop: Property[Any]) -> Property[Any]:
        """The property, on cases that are drawn again until they have a part of the plugins."""
        if not self._parts:
            return prop

        def generate(choose: Choose, calculus: Calculus, options: Options) -> Any:
            if self._gate_rules:
                calculus = _with_common_gates(calculus, self._gate_rules)
            case = prop.generate(choose, calculus, options)
            if not isinstance(case, Program):
                return case
            part = choose.pick(self._parts)
            if part in self._structures:
                options = attrs.evolve(options, structure=self._structures[part])
                return prop.generate(choose, calculus, options)
            if (aimed := _aimed(choose, calculus, options, prop, part)) != options:
                options, case = aimed, prop.generate(choose, calculus, aimed)
            for _ in range(_TRIES):
                if part in self.parts_of(case):
                    break
                case = prop.generate(choose, calculus, options)
            return case

        def smallest(calculus: Calculus) -> Iterator[Any]:
            for case in itertools.islice(prop.smallest(calculus) if prop.smallest else (), _SIFTED):
                if not isinstance(case, Program) or self.parts_of(case):
                    yield case

        return attrs.evolve(prop, generate=generate, smallest=prop.smallest and smallest)


focus_of = functools.lru_cache(maxsize=8)(Focus)


def _aimed(
    choose: Choose, calculus: Calculus, options: Options, prop: Property[Any], part: str
) -> Options:
    """For a case that can be decided, and that shows a fault in this part."""
    if not options.structure and _has_choices(calculus) and choose.chance(0.9):
        numeric = [name for name, kost in calculus[STRUCTURES].items() if kost.numeric]
        options = attrs.evolve(options, structure=choose.pick(["cost", *numeric]))
    if prop.name in _RUNNING and choose.chance(0.6):
        options = _close_up(choose, calculus, options, part)
    return options


@functools.lru_cache(maxsize=8)
def _has_choices(calculus: Calculus) -> bool:
    """Whether a rule is seen to give several steps. Only numbers have the suprema for that."""
    for seed in range(30):
        with contextlib.suppress(Exception):  # a finding, which the cases will meet again
            program = closed_program(Choose.seeded(seed), calculus, Options(size=6))
            if Reducer(calculus, Budget(steps=100)).run(program.term).scheduled:
                return True
    return False


def _close_up(choose: Choose, calculus: Calculus, options: Options, part: str) -> Options:
    """For a program that is little more than this part, so that what the part gives is observed."""
    p = Generator(choose, calculus, options).grammar.productions.get(part)
    if p and p.weight:
        options = attrs.evolve(options, focus=(part,))
        if isinstance(p.of, Basic) and not options.type and choose.chance(0.7):
            options = attrs.evolve(options, type=p.of)
    size = min(options.size, choose.integer(4, 14))
    return attrs.evolve(options, size=size, structure=options.structure or OBSERVANT)


@functools.lru_cache(maxsize=8)
def _with_common_gates(calculus: Calculus, gates: tuple[Rule[Any], ...]) -> Calculus:
    """For generators, which draw evenly from the named gates: these fill half of the names."""
    copies = zip(calculus[GATES], itertools.cycle(gates))
    return calculus.extended(*[GATES.rule(f"{name} again")(gate.body) for name, gate in copies])


def _may_be_absent(form: type, rule: Rule[Any]) -> bool:
    """The paper's CS forms come from the transformer, whatever the program says."""
    added = rule.family is DENOTATION and form not in PAPER[DENOTATION]
    return added or issubclass(form, source.Term)


def _matrices(gate: Gate) -> tuple[bytes, ...]:
    """What stays the same wherever the gate is placed."""
    return tuple([part.matrix.tobytes() for part in gate.parts])
