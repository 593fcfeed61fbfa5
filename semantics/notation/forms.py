"""The forms of figures 2 and 5 whose concrete syntax a template can say."""

from semantics.cs import syntax as cs
from semantics.notation.notation import notation
from semantics.source import syntax as source

FORMS = [
    notation(source.Tick, "tick {body}", "{body}✓"),
    notation(source.Meas, "meas {arg}"),
    notation(cs.Add, "{cost} +^ {rest}", "{cost} +̂ {rest}"),
    notation(cs.Bary, "{left} +[p0({state})] {right}"),
    notation(cs.Observe, "observe {arg}"),
]
