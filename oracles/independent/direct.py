"""Denotation with no sharing of branches, so that it cannot mistake one for another."""

from typing import Any

from semantics.cs.domains import Meaning
from semantics.cs.interpreter import Interpreter


class Direct(Interpreter):
    def _branch(self, branch: Meaning) -> Any:
        return self._element(self.denote(branch.term, branch.rho))
