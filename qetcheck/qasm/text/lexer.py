"""The reference lexer, with the names of version 2, and with what is not covered refused."""

import re
from typing import Any

import antlr4

from qetcheck.qasm.text import dialects
from qetcheck.qasm.text.dialects import T, Tokens
from qetcheck.qasm.text.source import Source
from semantics.core.errors import InputError

_PULSES = "pulse-level calibration has no meaning in the calculus"
_NOT_COVERED = {
    T.EXTERN: "its code is not in the program; write it as a def",
    **dict.fromkeys([T.CAL, T.DEFCAL, T.DEFCALGRAMMAR], _PULSES),
    **dict.fromkeys([T.COMPLEX, T.ImaginaryLiteral], "classical numbers are real here"),
}
_KEYWORDS_OF_2 = {"include", "qreg", "creg", "gate", "measure", "reset", "barrier", "if"}
_BEFORE_NAME = {T.GATE, T.QREG, T.CREG, T.ARROW, T.LPAREN}
_WORD = re.compile("[a-z]+")
_NESTING_PER_BRACKET = 250
"""The parser's work grows with the square of the depth, so a bracket counts as this many levels."""


class Lexer(T):  # type: ignore[misc]
    def __init__(self, source: Source) -> None:
        super().__init__(antlr4.InputStream(source.text))
        self._source = source
        self._tokens = self._within_limits(dialects.standard(source, self._as_written()))

    def nextToken(self) -> Any:
        return next(self._tokens)

    def notifyListeners(self, error: Any) -> None:
        found = self._source.text[self._tokenStartCharIndex : self._tokenStartCharIndex + 1]
        place = self._source.place(self._tokenStartLine, self._tokenStartColumn)
        raise InputError(f"syntax error: nothing can be read from {found!r} on", place)

    def _as_written(self) -> Tokens:
        source, previous = self._source, None
        keywords = _KEYWORDS_OF_2 | {"gphase"}  # PennyLane's, unless the file declares its own
        while True:
            if (token := super().nextToken()).channel:
                continue
            if token.type == T.VersionSpecifier:
                if token.text.split(".")[0] not in ("2", "3"):
                    raise source.error(token, f"OpenQASM {token.text} is not covered; 2 and 3 are")
                source.version = int(token.text[0])
            # Later keywords are names in version 2, and Qiskit once named a register `measure`.
            named = previous in _BEFORE_NAME or token.text not in keywords
            if source.version == 2 and named and _WORD.fullmatch(token.text):
                keywords -= {token.text} - _KEYWORDS_OF_2
                self._as_name(token)
            if token.type in _NOT_COVERED:
                why = _NOT_COVERED[token.type]
                raise source.error(token, f"{token.text} is not covered: {why}")
            previous = token.type
            yield token

    def _as_name(self, token: Any) -> None:
        token.type = T.Identifier
        while self._modeStack:
            self.popMode()
        self.mode(self.DEFAULT_MODE)

    def _within_limits(self, tokens: Tokens) -> Tokens:
        source, depth = self._source, 0
        for token in tokens:
            depth += dialects.nesting(token)
            if depth * _NESTING_PER_BRACKET > source.limits.nesting:
                what = f"{depth} nested brackets count as {depth * _NESTING_PER_BRACKET:,} levels"
                place = source.place(token.line, token.column)
                raise source.limits.exceeded("nesting", what, place)
            yield token
