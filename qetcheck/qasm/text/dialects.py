"""What tools write and the reference grammar lacks, rewritten token by token to what it has."""

from collections.abc import Iterator
from typing import Any

from antlr4 import Token
from openqasm3 import parser

from qetcheck.qasm.text.source import Source

type Tokens = Iterator[Any]
"""They end with the end of the file, over and over."""

T: Any = vars(parser)["qasm3Lexer"]

_OPENING = {T.LPAREN, T.LBRACKET, T.LBRACE}
_CLOSING = {T.RPAREN, T.RBRACKET, T.RBRACE}
_ENDS = {T.SEMICOLON, T.LBRACE, T.RBRACE}
_ASSIGNING = {T.EQUALS, T.CompoundAssignmentOperator}
_BEFORE_OPERAND = _ASSIGNING | {
    *(T.LPAREN, T.LBRACKET, T.COMMA, T.COLON, T.RETURN),
    *(T.PLUS, T.MINUS, T.ASTERISK, T.SLASH, T.PERCENT, T.DOUBLE_ASTERISK),
    *(T.EqualityOperator, T.ComparisonOperator, T.BitshiftOperator),
}


def standard(source: Source, tokens: Tokens) -> Tokens:
    return _single_tokens(_switches(source, _declarations(source, _carets(source, tokens))))


def nesting(token: Any) -> int:
    """What `token` adds to the depth of brackets."""
    return (token.type in _OPENING) - (token.type in _CLOSING)


def _like(token: Any, kind: int, text: str) -> Any:
    """Another token in the same place."""
    new = token.clone()
    new.type, new.text = kind, text
    return new


def _through(last: int, first: Any, tokens: Tokens) -> list[Any]:
    """From `first` to the next token of type `last`, or to the statement's end."""
    taken = [first, next(tokens)]
    while taken[-1].type not in (last, T.SEMICOLON, Token.EOF):
        taken.append(next(tokens))
    return taken


def _carets(source: Source, tokens: Tokens) -> Tokens:
    """In version 2, ^ is a power in a gate's parameters. Elsewhere pytket writes it for XOR."""
    previous, assigning, in_parameters = None, False, False
    for token in tokens:
        if source.version == 2:
            if token.type in _ENDS:
                assigning = in_parameters = False
            assigning |= token.type in _ASSIGNING
            in_parameters |= token.type == T.LPAREN and previous in (T.Identifier, T.GPHASE)
            on_numbers = in_parameters or previous == T.DecimalIntegerLiteral
            if token.type == T.CARET and on_numbers and not assigning:
                token = _like(token, T.DOUBLE_ASTERISK, "**")
        previous = token.type
        yield token


def _declarations(source: Source, tokens: Tokens) -> Tokens:
    for token in tokens:
        if token.type == T.LET:
            yield from _alias(_through(T.SEMICOLON, token, tokens))
        elif token.type == T.GATE:
            *head, brace = _through(T.LBRACE, token, tokens)
            # CUDA-Q declares a kernel that takes no qubits as a gate, and never applies it.
            unused = brace.type == T.LBRACE and (len(head) == 2 or head[-1].type == T.RPAREN)
            yield from [*head, *[_like(brace, T.Identifier, "_")] * unused, brace]
        elif source.version == 2 and token.text == "opaque":
            _, name, *rest = _through(T.SEMICOLON, token, tokens)
            if not rest or rest[-1].type != T.SEMICOLON:
                raise source.error(token, "syntax error: this declaration has no ;")
            source.opaque.add(name.text)
        else:
            yield token


def _alias(statement: list[Any]) -> Tokens:
    """Qiskit writes `let a = {x, y};`, and once wrote `let a = x || y;`, for `x ++ y`."""
    if len(statement) > 6 and (statement[3].type, statement[-2].type) == (T.LBRACE, T.RBRACE):
        del statement[-2], statement[3]
    depth = 0
    for token in statement:
        depth += nesting(token)
        joins = not depth and token.type in (T.COMMA, T.DOUBLE_PIPE)
        yield _like(token, T.DOUBLE_PLUS, "++") if joins else token


def _switches(source: Source, tokens: Tokens) -> Tokens:
    """Before version 1.0, Qiskit wrote `case 0: case 1: { … } break;` for `case 0, 1 { … }`."""
    depth, body_ended = 0, False
    bodies: list[int] = []
    for token in tokens:
        if body_ended and token.type == T.BREAK:
            *_, token = _through(T.SEMICOLON, token, tokens)
            token = next(tokens)
        elif body_ended and token.type != T.RBRACE:
            raise source.error(token, "a case written with a colon must end with `} break;`")
        if token.type in (T.CASE, T.DEFAULT):
            *labels, token = _through(T.LBRACE, token, tokens)
            if (labels[-1].type, token.type) == (T.COLON, T.LBRACE):
                bodies.append(depth)
                labels = _as_one_label(labels)
            yield from labels
        depth += nesting(token)
        if body_ended := bodies[-1:] == [depth]:
            bodies.pop()
        yield token


def _as_one_label(labels: list[Any]) -> list[Any]:
    if defaults := [token for token in labels if token.type == T.DEFAULT]:
        return defaults
    first, *rest = [token for token in labels if token.type != T.COLON]
    return [first, *[_like(t, T.COMMA, ",") if t.type == T.CASE else t for t in rest]]


def _single_tokens(tokens: Tokens) -> Tokens:
    previous = None
    for token in tokens:
        if token.type == T.PLUS and previous in (T.LPAREN, T.COMMA, T.EQUALS):
            continue  # a sign, which Qiskit reads
        if token.type == T.Identifier and previous == T.FOR:
            yield _like(token, T.INT, "int")  # early drafts and exports give no type
        elif token.type == T.POW and previous in _BEFORE_OPERAND:
            token = _like(token, T.Identifier, "pow")  # the function, not the modifier
        elif token.type == T.DOUBLE_PLUS:
            # The grammar has it only after `let`, so it borrows the loosest operator's rule.
            token = _like(token, T.DOUBLE_PIPE, "++")
        previous = token.type
        yield token
