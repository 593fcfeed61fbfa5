"""Programs as the cases of a property."""

from collections.abc import Iterable

from generators.features import features
from generators.shrinking import names, programs
from semantics.core.calculus import Calculus
from semantics.core.nodes import size
from semantics.cs import typing as cs_typing
from semantics.program import Program
from semantics.source import typing
from theorems.framework.properties import Domain


class Programs(Domain[Program]):
    def size(self, case: Program) -> int:
        return case.size()

    def whole_size(self, case: Program) -> int:
        return case.size() + (size(case.continuation) if case.continuation else 0)

    def premises(self, calculus: Calculus) -> Calculus:
        """The calculus whose typing rules say which programs are cases."""
        return calculus

    def show(self, calculus: Calculus, case: Program) -> str:
        from semantics.surface.printing import show_program

        return show_program(case, calculus)

    def read(self, calculus: Calculus, text: str, file: str) -> Program:
        from semantics.surface.modules import parse

        return parse(text, self.premises(calculus), file).program()

    def smaller(self, calculus: Calculus, case: Program) -> Iterable[Program]:
        return programs.smaller(self.premises(calculus), case)

    def tidy(self, calculus: Calculus, case: Program) -> Iterable[Program]:
        return names.tidied(self.premises(calculus), case)

    def features(self, case: Program) -> Iterable[str]:
        return features(case)


class Generated(Programs):
    """Programs that the paper's typing rules accept, whatever has replaced those rules."""

    def premises(self, calculus: Calculus) -> Calculus:
        return calculus.extended(typing, cs_typing)


PROGRAMS, GENERATED = Programs(), Generated()
