"""From text to a parse tree, or to a syntax error that a person can act on."""

import re
import unicodedata
from typing import Any

import lark

from semantics.core.calculus import Calculus
from semantics.core.errors import InputError, Place
from semantics.limits.cost_structures import STRUCTURES
from semantics.notation.reading import tables
from semantics.notation.reading.grammar import grammar
from semantics.notation.reading.text import At, Text, Tree, suggestion

_TYPOGRAPHY = str.maketrans("₀₁₂₃₄₅₆₇₈₉′’∣", "0123456789''|")
_DESCRIPTIONS = {
    "NAME": "a name",
    "LABEL": "a name",
    "NUMBER": "a number",
    "KET": "a ket",
    "$END": "the end of the file",
}
_DECLARATIONS = ("def", "main", "gate", "data", "claim", "given", "continuation", "structure", "cs")
_SOFT = ("_GIVEN", "_CS", "_STRUCTURE")
_WORD = re.compile(r"[\w.-]+")
_MISTAKES = (  # What stands before the error, what stands at it, and what to do.
    (
        "",
        r"\| ?[\w+-]{0,80} ?[>⟩]|\|[01+-]+\s*$",
        "a ket is the letters 0, 1, + and - between | and >",
    ),
    (r"[0-9]", r"(i|pi|π|sqrt)\b", "write * to multiply"),
    (r"\(-?[0-9]+", r",[0-9]", "decimals are written with a point"),
    ("", r"[\\λ]|let\b|letrec\b", "put it in brackets"),
    (r"\b(let|letrec)( +[\w']+)+ *", "=", "a let or letrec that is an operand goes in brackets"),
    (r"[{|]\s*\w+\([^()]*", r"[(0-9]", "patterns do not nest, so use a second case"),
    (r"def\s+\w+\s+", r"\w+[\w ]*[:=]", "parameters go after the =, as in def f : T = \\x. t"),
    ("", r"//|--|/\*|\(\*", "a comment begins with #"),
    ("", r"OPENQASM\b", "the name of an OpenQASM file must end in .qasm"),
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def parse_tree(text: Text, calculus: Calculus) -> Tree:
    parser = tables.parser(grammar(calculus))
    state: Any = parser.parse_interactive(text.text.translate(_TYPOGRAPHY))
    # `H (…)` is one level of a term, two of its tree, and a case arm up to ten of the parser's
    # stack. These bounds only make a refusal quick: terms are measured exactly later on.
    most, brackets, token = 2 * text.limits.nesting + 16, 0, None
    try:
        for token in state.iter_parse():
            if token.type in _SOFT and _is_argument(text, calculus, state, token):
                token.type = "NAME"
            brackets += (token.value == "(") - (token.value == ")")
            if brackets > most or len(state.parser_state.state_stack) > 5 * most:
                raise _too_deep(text, token)
        tree: Tree = state.feed_eof(token)
    except (lark.UnexpectedToken, lark.UnexpectedCharacters) as error:
        raise _syntax_error(text, parser, state, error) from None
    _check_depth(text, tree, most)
    return tree


def _is_argument(text: Text, calculus: Calculus, state: Any, word: lark.Token) -> bool:
    """Whether a word that might begin a declaration is a variable, as in `f structure x`."""
    if not _accepts(state, word.type):
        return True
    if word.type != "_STRUCTURE" or not _accepts(state, "NAME") or word.column == 1:
        return False
    following = _WORD.search(text.text, word.end_pos or 0)
    return not following or following[0] not in calculus[STRUCTURES]


def _check_depth(text: Text, tree: Tree, most: int) -> None:
    level = [tree]
    for _ in range(most):
        level = [child for t in level for child in t.children if isinstance(child, lark.Tree)]
        if not level:
            return
    raise _too_deep(text, level[0])


def _too_deep(text: Text, at: At) -> InputError:
    return text.limits.exceeded("nesting", "this is nested too deeply", text.place(at))


def _syntax_error(text: Text, parser: lark.Lark, state: Any, error: Any) -> InputError:
    at_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
    offset = (error.token.end_pos or 0) if at_end else error.pos_in_stream
    accepted = {name for name in state.choices() if name.isupper() and _accepts(state, name)}
    found = "the end of the file" if at_end else _found(text.text, offset)
    place, expected = text.place_at(offset), _expected(parser, accepted)
    message = f"expected {expected}, but found {found}"
    if "DEF" in accepted and place.text[: place.column - 1].strip():
        message = f"unexpected {found}"
    notes = [
        (text.place(token), f"this {token.value[-1]} is still open")
        for token in _open_brackets(state.parser_state.value_stack)[-1:]
        if token.line != place.line
    ]
    return InputError(message + _advice(place), place, tuple(notes))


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
    return f"'{word}'" if word.isprintable() else repr(word)


def _advice(place: Place) -> str:
    before, after = place.text[: place.column - 1], place.text[place.column - 1 :]
    for ending, beginning, advice in _MISTAKES:
        if re.search(f"({ending})$", before[-80:]) and re.match(beginning, after[:200]):
            return f"; {advice}"
    word = re.match(r"\w+", place.text)
    if word and word[0] not in _DECLARATIONS and (not before or after[:1] in ("=", ":")):
        defines = re.match(r"\w+ *[:=]", place.text)
        return suggestion(word[0], _DECLARATIONS) or (
            "; a definition begins with def" * bool(defines)
        )
    return ""
