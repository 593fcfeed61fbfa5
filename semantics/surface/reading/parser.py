"""From text to a parse tree, or to a syntax error that a person can act on."""

from __future__ import annotations

import functools
import re
import unicodedata
from typing import Any

import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError
from semantics.surface.reading.grammar import grammar
from semantics.surface.reading.text import Text, Tree

_TYPOGRAPHY = str.maketrans("₀₁₂₃₄₅₆₇₈₉′’∣", "0123456789''|")
_DESCRIPTIONS = {
    "NAME": "a name",
    "LABEL": "a name",
    "NUMBER": "a number",
    "KET": "a ket",
    "$END": "the end of the file",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def parse_tree(text: Text, calculus: Calculus) -> Tree:
    parser = parser_for(calculus)
    try:
        tree = parser.parse(text.text.translate(_TYPOGRAPHY))
    except (lark.UnexpectedToken, lark.UnexpectedCharacters) as error:
        raise _syntax_error(text, parser, error) from None
    _check_depth(text, tree)
    return tree


def parser_for(calculus: Calculus) -> lark.Lark:
    return _parser(grammar(calculus))


@functools.cache
def _parser(text: str) -> lark.Lark:
    return lark.Lark(text, parser="lalr", propagate_positions=True)


def _check_depth(text: Text, tree: Tree) -> None:
    # `H (…)` is one level of a term and two of its tree. Terms are measured exactly later on.
    level = [tree]
    for _ in range(2 * text.limits.nesting + 16):
        level = [child for t in level for child in t.children if isinstance(child, lark.Tree)]
        if not level:
            return
    raise text.limits.exceeded("nesting", "this is nested too deeply", text.place(level[0]))


def _syntax_error(text: Text, parser: lark.Lark, error: Any) -> InputError:
    state = error.interactive_parser
    at_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
    offset = (error.token.end_pos or 0) if at_end else error.pos_in_stream
    accepted = {name for name in state.choices() if name.isupper() and _accepts(state, name)}
    found = "the end of the file" if at_end else _found(text.text, offset)
    message = f"expected {_expected(parser, accepted)}, but found {found}"
    notes = [
        (text.place(token), f"this {token.value[-1]} is still open")
        for token in _open_brackets(state.parser_state.value_stack)[-1:]
        if token.line != text.place_at(offset).line
    ]
    return InputError(message, text.place_at(offset), tuple(notes))


def _accepts(state: Any, terminal: str) -> bool:
    """Run the table's reductions alone. Lark's own `accepts` copies every tree built so far."""
    table, stack = state.parser_state.parse_conf, list(state.parser_state.state_stack)
    while terminal in table.states[stack[-1]]:
        _, rule = table.states[stack[-1]][terminal]
        if isinstance(rule, int):
            return True
        del stack[len(stack) - len(rule.expansion) :]
        stack.append(table.states[stack[-1]][rule.origin.name][1])
        if stack[-1] == table.end_state:
            return True
    return False


def _open_brackets(stack: list[Any]) -> list[lark.Token]:
    opened = []
    for token in stack:
        if isinstance(token, lark.Token) and token[-1] in _CLOSERS:
            opened.append(token)
        elif opened and isinstance(token, lark.Token) and token == _CLOSERS[opened[-1][-1]]:
            opened.pop()
    return opened


def _expected(parser: lark.Lark, accepted: set[str]) -> str:
    """Of all that could come next, what would begin or finish the phrase."""
    spelling = {t.name: t.pattern.value for t in parser.terminals if t.pattern.type == "str"}
    words = {spelling[name] for name in accepted if name in spelling}
    if "def" in words:
        return "a declaration (def, main, gate, data, claim, ...)"
    closers = words & {")", "]", "}", "of", "in", ",", "|"}
    if "case" in words and not (closers - {")"} or "*" in words):
        return "a term"
    if "FUNCTION" in accepted:
        return "a number"
    shown = [repr(word) for word in sorted(closers or words) if word.isascii()]
    if not closers:
        shown = sorted({_DESCRIPTIONS[name] for name in accepted & set(_DESCRIPTIONS)}) + shown
    return " or ".join([", ".join(shown[:-1]), shown[-1]] if shown[1:] else shown) or "more"


def _found(text: str, offset: int) -> str:
    match = re.compile(r"[\w']{1,40}|[-=<>+]{1,2}|.", re.DOTALL).match(text, offset)
    word = match[0] if match else ""
    if len(word) == 1 and not word.isascii():
        return f"{word!r} (U+{ord(word):04X} {unicodedata.name(word, 'unnamed').lower()})"
    if re.compile(r"\|[^\s|>]{0,40} ?>").match(text, offset):
        return "a malformed ket: between | and > go the letters 0, 1, + and -"
    return repr(word)
