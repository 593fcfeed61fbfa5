"""Why a case fails: the step that breaks, and the rules that it ran."""
