"""Programs as the cases of a property."""

import contextlib
import functools
from collections.abc import Iterable

import attrs

from generators.enumerate import accepted
from generators.features import features
from generators.shrinking import names, programs
from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.core.nodes import size
from semantics.cs import typing as cs_typing
from semantics.notation.limits import DEFAULT_LIMITS, Limits
from semantics.notation.modules import parse
from semantics.program import Program
from semantics.source import typing
from theorems.framework.properties import Domain
from theorems.framework.thresholds import threshold_in, with_threshold
lazy from semantics.notation.printing import show_program


class Programs(Domain[Program]):
    def size(self, case: Program) -> int:
        return case.size()

    def whole_size(self, case: Program) -> int:
        return case.size() + (size(case.continuation) if case.continuation else 0)

    def show(self, calculus: Calculus, case: Program) -> str:
        return with_threshold(show_program(case, calculus), case.threshold)

    def read(
        self, calculus: Calculus, text: str, file: str, limits: Limits = DEFAULT_LIMITS
    ) -> Program:
        def under(rules: Calculus) -> Program:
            program = parse(text, rules.lowered(threshold_in(text)), file, limits).program()
            return attrs.evolve(program, threshold=threshold_in(text))

        try:
            return under(calculus)
        except InputError as refusal:
            with contextlib.suppress(InputError):
                return under(_with_paper_typing(calculus))
            raise refusal from None

    def smaller(self, calculus: Calculus, case: Program) -> Iterable[Program]:
        for rules in (calculus, _with_paper_typing(calculus)):
            if accepted(rules, case):
                return programs.smaller(rules, case)
        return ()

    def tidy(self, calculus: Calculus, case: Program) -> Iterable[Program]:
        return names.tidied(case)

    def features(self, case: Program) -> Iterable[str]:
        return features(case)


@functools.lru_cache(maxsize=4)
def _with_paper_typing(calculus: Calculus) -> Calculus:
    """For a case that is well-typed, but that the typing rules under test wrongly refuse."""
    return calculus.extended(typing, cs_typing)


PROGRAMS = Programs()
