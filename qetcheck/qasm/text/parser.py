"""Text to statements, by the reference parser."""

import re
from collections.abc import Iterator
from typing import Any

import antlr4
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser

from qetcheck.qasm.text.lexer import Lexer
from qetcheck.qasm.text.source import Source
from qetcheck.qasm.text.syntax import walk
from semantics.core.errors import InputError

# `parser.parse` predicts with full context, which is twenty times slower and can take minutes on
# a nested `if`. It also refuses version 2, and keeps the tree of the whole file. So its lexer and
# parser are driven from here.
_reference: Any = parser


def statements(source: Source) -> Iterator[ast.Statement]:
    """One by one, so that the first error is the one reported, and soon."""
    tokens = antlr4.CommonTokenStream(Lexer(source))
    reader, visitor = _reference.qasm3Parser(tokens), _Visitor()
    reader.removeErrorListeners()
    reader._errHandler = antlr4.BailErrorStrategy()
    reader._interp.predictionMode = antlr4.PredictionMode.SLL
    if tokens.LA(1) == Lexer.OPENQASM:
        _parse(source, reader, reader.version)
    while tokens.LA(1) != antlr4.Token.EOF:
        start, tree = tokens.index, _parse(source, reader, reader.statementOrScope)
        tokens.tokens[start : tokens.index - 1] = [None] * (tokens.index - 1 - start)  # freed
        try:
            with visitor._push_context(tree.parentCtx):
                statement = visitor.visit(tree)
        except parser.QASM3ParsingError as error:
            message = re.sub(r"^L\d+:C\d+: |, but received .*", "", str(error))
            raise InputError(message, source.place(error.line or 1, error.column or 0)) from None
        except ValueError, KeyError, AttributeError:
            message = "this statement cannot be read: the parser fails on ~= and on huge numbers"
            raise source.error(tree.start, message) from None
        yield statement


def fragment(source: Source, text: str) -> ast.Statement:
    """One statement that is not in the file, so that its parts have no places of their own."""
    first, *others = statements(Source(text, source.file, source.limits))
    if others:
        raise InputError("syntax error: unexpected ;")
    for node in walk(first):
        node.span = None
    return first


def _parse(source: Source, reader: Any, rule: Any) -> Any:
    tokens = reader.getTokenStream()
    start = tokens.index
    try:
        return rule()
    except ParseCancellationException as cancelled:
        token = cancelled.args[0].offendingToken
    before = tokens.tokens[start : token.tokenIndex]
    ended = token.type == antlr4.Token.EOF
    message = "the file ends inside a statement" if ended else f"unexpected {token.text[:40]}"
    if before and before[-1].text not in ";{}," and (ended or before[-1].line < token.line):
        message += f"; is a ; missing at the end of line {before[-1].line}?"
    raise source.error(before[-1] if ended and before else token, f"syntax error: {message}")


class _Visitor(_reference.QASMNodeVisitor):  # type: ignore[misc]
    """Builds the reference's tree, and a few things that it refuses."""

    def visitPragma(self, ctx: Any) -> Any:
        """In a block too, where Braket may put one."""
        rest = ctx.RemainingLineContent()
        return _spanning(ctx, ast.Pragma(rest.getText() if rest else ""))

    def visitLogicalOrExpression(self, ctx: Any) -> Any:
        if ctx.op.text != "++":
            return super().visitLogicalOrExpression(ctx)
        return _spanning(ctx, ast.Concatenation(*[self.visit(x) for x in ctx.expression()]))

    def visitOldStyleDeclarationStatement(self, ctx: Any) -> Any:
        """Of size zero too."""
        if not (ctx.designator() and ctx.designator().getText() == "[0]"):
            return super().visitOldStyleDeclarationStatement(ctx)
        name, zero = ast.Identifier(ctx.Identifier().getText()), ast.IntegerLiteral(0)
        if ctx.QREG():
            return _spanning(ctx, ast.QubitDeclaration(name, zero))
        return _spanning(ctx, ast.ClassicalDeclaration(ast.BitType(zero), name))

    def visitArgumentDefinition(self, ctx: Any) -> Any:
        """`creg c[n]` too."""
        if not (ctx.CREG() and ctx.designator()):
            return super().visitArgumentDefinition(ctx)
        ty, name = ast.BitType(self.visit(ctx.designator())), ctx.Identifier().getText()
        return _spanning(ctx, ast.ClassicalArgument(ty, ast.Identifier(name)))


def _spanning(ctx: Any, node: ast.QASMNode) -> Any:
    return _reference.add_span(node, _reference.get_span(ctx))
