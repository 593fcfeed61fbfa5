"""Text to statements, by the reference parser. OpenQASM 2 is read by adjusting its tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import antlr4
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser

from semantics.core.errors import InputError, Place
from semantics.notation.limits import Limits

# `parser.parse` predicts with full context, which is twenty times slower and can take minutes on
# a nested `if`. It also refuses version 2, and keeps the tree of the whole file. So its lexer and
# parser are driven from here.
_reference: Any = parser
_Lexer, _Parser = _reference.qasm3Lexer, _reference.qasm3Parser

_PULSES = "pulse-level calibration has no meaning in the calculus"
_TIMING = "the calculus has no timing"
_NOT_COVERED = {
    _Lexer.EXTERN: "its code is not in the program; write it as a def",
    _Lexer.INPUT: "it has no value; declare it as a const",
    **dict.fromkeys([_Lexer.CAL, _Lexer.DEFCAL, _Lexer.DEFCALGRAMMAR], _PULSES),
    **dict.fromkeys([_Lexer.DELAY, _Lexer.DURATION, _Lexer.DURATIONOF, _Lexer.STRETCH], _TIMING),
    _Lexer.TimingLiteral: _TIMING,
    **dict.fromkeys([_Lexer.COMPLEX, _Lexer.ImaginaryLiteral], "classical numbers are real here"),
}
_KEYWORDS_OF_2 = {"include", "qreg", "creg", "gate", "measure", "reset", "barrier", "if"}
_WORD = re.compile("[a-z]+")
_OPENING = {_Lexer.LPAREN, _Lexer.LBRACKET, _Lexer.LBRACE}
_CLOSING = {_Lexer.RPAREN, _Lexer.RBRACKET, _Lexer.RBRACE}
_NESTING_PER_BRACKET = 250
"""The parser's work grows with the square of the depth, so a bracket counts as this many levels."""


class Source:
    """One file. An included file has the version of the file that includes it."""

    def __init__(self, text: str, file: str, limits: Limits, version: int = 3) -> None:
        self.text, self.file, self.limits, self.version = text, file, limits, version
        self.lines = text.split("\n")
        self.opaque: set[str] = set()
        """The gates that it has declared without a body so far."""

    def place(self, line: int, column: int) -> Place:
        """Of a line counted from 1 and a column counted from 0, as the parser has them."""
        return Place(self.file, line, column + 1, self.lines[min(line, len(self.lines)) - 1])

    def error(self, token: Any, message: str) -> InputError:
        return InputError(message, self.place(token.line, token.column))

    def statements(self) -> Iterator[ast.Statement]:
        """One by one, so that the first error is the one reported, and soon."""
        tokens = antlr4.CommonTokenStream(_Tokens(self))
        reader, visitor = _Parser(tokens), _reference.QASMNodeVisitor()
        reader.removeErrorListeners()
        reader._errHandler = antlr4.BailErrorStrategy()
        reader._interp.predictionMode = antlr4.PredictionMode.SLL
        if tokens.LA(1) == _Lexer.OPENQASM:
            self._parse(reader, reader.version)
        while tokens.LA(1) != antlr4.Token.EOF:
            start, tree = tokens.index, self._parse(reader, reader.statementOrScope)
            tokens.tokens[start : tokens.index - 1] = [None] * (tokens.index - 1 - start)  # freed
            try:
                with visitor._push_context(tree.parentCtx):
                    statement = visitor.visit(tree)
            except parser.QASM3ParsingError as error:
                message = re.sub(r"^L\d+:C\d+: |, but received .*", "", str(error))
                raise InputError(message, self.place(error.line or 1, error.column or 0)) from None
            except (ValueError, KeyError, AttributeError):
                message = (
                    "this statement cannot be read: the parser fails on numbers of thousands of "
                    "digits, on ~=, and on `creg c[n]` as a parameter (write `bit[n] c`)"
                )
                raise self.error(tree.start, message) from None
            yield statement

    def _parse(self, reader: Any, rule: Any) -> Any:
        tokens = reader.getTokenStream()
        start = tokens.index
        try:
            return rule()
        except ParseCancellationException as cancelled:
            token = cancelled.args[0].offendingToken
        before = [t for t in tokens.tokens[start : token.tokenIndex] if not t.channel]
        ended = token.type == antlr4.Token.EOF
        message = "the file ends inside a statement" if ended else f"unexpected {token.text[:40]}"
        if before and before[-1].text not in ";{}," and (ended or before[-1].line < token.line):
            message += f"; is a ; missing at the end of line {before[-1].line}?"
        raise self.error(before[-1] if ended and before else token, f"syntax error: {message}")


class _Tokens(_Lexer):  # type: ignore[misc, valid-type]
    """The reference lexer, with what is not covered refused wherever it stands."""

    def __init__(self, source: Source) -> None:
        super().__init__(antlr4.InputStream(source.text))
        self._source, self._adjusted = source, self._adjust()

    def nextToken(self) -> Any:
        return next(self._adjusted)

    def notifyListeners(self, error: Any) -> None:
        found = self._source.text[self._tokenStartCharIndex : self._tokenStartCharIndex + 1]
        place = self._source.place(self._tokenStartLine, self._tokenStartColumn)
        raise InputError(f"syntax error: nothing can be read from {found!r} on", place)

    def _significant(self) -> Any:
        while (token := super().nextToken()).channel:
            pass
        return token

    def _adjust(self) -> Iterator[Any]:
        source, depth, previous = self._source, 0, None
        while True:
            token = self._significant()
            if token.type == _Lexer.VersionSpecifier:
                if token.text.split(".")[0] not in ("2", "3"):
                    raise source.error(token, f"OpenQASM {token.text} is not covered; 2 and 3 are")
                source.version = int(token.text[0])
            if token.text == "opaque" and source.version == 2:
                self._skip_opaque(token)
                continue
            if source.version == 2:
                self._as_version_2(token)
            if token.type in _NOT_COVERED:
                raise source.error(
                    token, f"{token.text} is not covered: {_NOT_COVERED[token.type]}"
                )
            depth += (token.type in _OPENING) - (token.type in _CLOSING)
            if depth * _NESTING_PER_BRACKET > source.limits.nesting:
                what = f"{depth} nested brackets count as {depth * _NESTING_PER_BRACKET:,} levels"
                raise source.limits.exceeded(
                    "nesting", what, source.place(token.line, token.column)
                )
            if token.type == _Lexer.PLUS and previous in (_Lexer.LPAREN, _Lexer.COMMA):
                continue  # a sign, which the grammar lacks and Qiskit reads
            if previous == _Lexer.FOR and token.type == _Lexer.Identifier:
                # Early drafts of version 3, and exports from their time, give no type.
                implied = token.clone()
                implied.type, implied.text = _Lexer.INT, "int"
                yield implied
            previous = token.type
            yield token

    def _as_version_2(self, token: Any) -> None:
        """There ^ is a power, and the later keywords are names."""
        if token.type == _Lexer.CARET:
            token.type, token.text = _Lexer.DOUBLE_ASTERISK, "**"
        elif _WORD.fullmatch(token.text) and token.text not in _KEYWORDS_OF_2:
            token.type = _Lexer.Identifier
            while self._modeStack:
                self.popMode()
            self.mode(self.DEFAULT_MODE)

    def _skip_opaque(self, keyword: Any) -> None:
        token = self._significant()
        self._source.opaque.add(token.text)
        while token.type != _Lexer.SEMICOLON:
            if token.type == antlr4.Token.EOF:
                raise self._source.error(keyword, "syntax error: this declaration has no ;")
            self._as_version_2(token)
            token = self._significant()
