"""Adding plugins to a calculus."""

import warnings
from collections.abc import Iterable

from semantics.core.budget import deep
from semantics.core.calculus import Calculus
from semantics.core.errors import Place
from theorems.framework.plugins import checks, hiding, results
from theorems.framework.plugins.extension import PLUGINS, Extension, PluginWarning
from theorems.framework.plugins.loading import imported


@deep
def extended(calculus: Calculus, plugins: Iterable[str]) -> Calculus:
    """`calculus` with each plugin's rules. Raises `InputError` for one that is not whole."""
    for name in plugins:
        module = imported(name)
        file = getattr(module, "__file__", None) or name
        rules = hiding.effective_rules(module, calculus)
        extension = Extension(file, rules, hiding.hidden_by(rules, file, calculus))
        checks.check(module, rules, calculus, Place(file))
        calculus = calculus.extended(*map(results.checked, rules), PLUGINS.rule(name)(extension))
        for note in extension.notes:
            warnings.warn(note, PluginWarning, stacklevel=1)
    return calculus
