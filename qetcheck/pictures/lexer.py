"""A Pygments lexer for `.qet`, and highlighting with it."""

from typing import ClassVar

import pygments
from markupsafe import Markup
from pygments.formatters import HtmlFormatter
from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

_NAME = r"[^\W\dλπ][\w']*"
_END = r"(?![\w'])"
_DECLARATIONS = "data gate def main given cs continuation structure claim assume include"
_KEYWORDS = "let letrec in case of tick meas forall exists observe ctrl negctrl"
_FUNCTIONS = "ket real cost p0 p1 M0 M1 qet sqrt exp cos sin acos asin min max"
_GATES = "I X Y Z H S Sdg T Tdg CNOT CZ SWAP CCX Rx Ry Rz P"
_CONSTANTS = "true false inj0 inj1 qnil qcons pi inf"


class QetLexer(RegexLexer):
    """Any text is accepted, since plugins add words and symbols of their own."""

    name = "qet"
    aliases: ClassVar = ["qet"]
    filenames: ClassVar = ["*.qet"]

    tokens: ClassVar = {
        "root": [
            (r"\s+", Text.Whitespace),
            (r"#.*", Comment.Single),
            (r'"[^"\n]*"', String),
            (r"`[^`\n]*`", Name),
            (r"\|[01+-]+[>⟩〉]", String.Symbol),
            (rf"(?<=\bdef ){_NAME}", Name.Function),
            (words(f"{_DECLARATIONS} {_KEYWORDS}".split(), suffix=_END), Keyword),
            (words(f"{_FUNCTIONS} {_GATES}".split(), suffix=_END), Name.Builtin),
            (words(_CONSTANTS.split(), suffix=_END), Name.Constant),
            (r"[A-Z][\w']*", Keyword.Type),
            (_NAME, Name),
            (r"(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?|[π∞]", Number),
            (r"[\\λ∀]", Keyword),
            (r"[()\[\]{},;:.|]", Punctuation),
            (rf"-o{_END}|.", Operator),
        ]
    }


STYLE = Markup("""
.qet .k { color: light-dark(#8334b8, #cf9cf5); }
.qet .kt, .qet .nf { color: light-dark(#1f5fbf, #8ab4f8); }
.qet .nb, .qet .no { color: light-dark(#0b7285, #6fd3e6); }
.qet .s, .qet .ss, .qet .m { color: light-dark(#a34a00, #f5b57a); }
.qet .c1 { color: light-dark(#5d6675, #9aa4b3); }
""")
"""The CSS for `highlighted`. The page sets `color-scheme`."""


def highlighted(source: str) -> Markup:
    """Escaped HTML, to go inside `pre` or `code`."""
    lexer = QetLexer(stripnl=False, ensurenl=False)
    html = pygments.highlight(source, lexer, HtmlFormatter(nowrap=True))
    return Markup('<span class="qet">{}</span>').format(Markup(html.removesuffix("\n")))
