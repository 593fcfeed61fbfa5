"""Any text as LaTeX that shows it, in a document that needs only a basic installation."""

import re
import unicodedata
from collections.abc import Iterable

_COMMANDS = """
⊢ vdash ⊨ vDash ⊸ multimap ⇒ Rightarrow → rightarrow ↦ mapsto ⇉ rightrightarrows ⟺ iff ⇔ iff
⊗ otimes × times · cdot • bullet ∘ circ ✓ checkmark † dagger √ surd ∞ infty ∅ emptyset ⋆ star
≤ le ≥ ge ≠ ne ≡ equiv ≈ approx ∈ in ∉ notin ⊆ subseteq ⊑ sqsubseteq ⊔ sqcup ∪ cup ∩ cap
∀ forall ∃ exists ∧ wedge ∨ vee ¬ neg ⊤ top ⊥ bot ⟨ langle ⟩ rangle ‖ Vert □ square ⪯ preceq
… ldots ⋮ vdots ⋯ cdots ± pm ⊕ oplus λ lambda ε varepsilon φ varphi ∑ Sigma ⋀ bigwedge ⋁ bigvee
⌊ lfloor ⌋ rfloor ⌈ lceil ⌉ rceil
""".split()  # noqa: SIM905
_SYMBOLS = {c: f"\\{command}" for c, command in zip(_COMMANDS[::2], _COMMANDS[1::2], strict=True)}
_SYMBOLS |= {"⟦": r"[\![", "⟧": r"]\!]", "′": "{}'", "″": "{}''", "−": "-"}
_ACCENTS = {"\u0302": "hat", "\u20d7": "vec", "\u0304": "bar", "\u0303": "tilde"}
_ACCENTS |= {"\u0301": "acute", "\u0300": "grave", "\u0308": "ddot", "\u0307": "dot"}
_GREEK = "αβγδζηθικμνξπρστυχψωΓΔΘΛΞΠΣΦΨΩ"
_ASCII = {"\\": r"\backslash", "^": r"{}^\wedge", "~": r"\sim", "<": "<", ">": ">", "|": "|"}
_ASCII |= {c: "\\" + c for c in "{}#$%&_"}

_LETTER = r"(?s:.)[\u0300-\u036f\u20d7]*"
_SCRIPT = r"[_^](?:\{[^{}]+\}|[A-Za-z0-9]\b)"

_PREAMBLE = r"""\usepackage{amsmath,amssymb}
\usepackage[margin=15mm]{geometry}
\setlength{\parindent}{0pt}
% \qetstep{rule}{premises}{conclusion} and \qetrule{name}{statement}
\newcommand{\qetstep}[3]{\dfrac{#2}{\begin{array}{@{}l@{}}#3\end{array}}\,\texttt{\scriptsize #1}}
\newcommand{\qetrule}[2]{{\raggedright\hangindent=52mm
  \makebox[52mm][l]{\small\texttt{#1}}#2\par}\smallskip}"""


def text(source: str) -> str:
    """For `\\texttt`, whose font has every ASCII character in its usual place."""
    return "".join(map(_character, re.findall(_LETTER, unicodedata.normalize("NFD", source))))


def _character(c: str) -> str:
    if len(c) == 1 and c.isascii() and c.isprintable():
        return (
            c if c.isalnum() or c in "()+*/=.,:;" else r"\ " if c == " " else rf"\char{ord(c)}{{}}"
        )
    return f"${{{_math(c)}}}$"


def statement(source: str) -> str:
    """Mathematics mixed with prose: words are upright, and a letter alone is a variable."""
    pieces = re.findall(rf"{_SCRIPT}|[A-Za-z]{{2,}}|->|{_LETTER}", source)
    return "".join(map(_piece, pieces))


def _piece(piece: str) -> str:
    if re.fullmatch(_SCRIPT, piece):
        inner = "".join(map(_math, re.findall(_LETTER, piece[1:].strip("{}"))))
        return f"${{{{}}{piece[0]}{{{inner}}}}}$"
    if re.fullmatch(r"[A-Za-z]{2,}|[a '.,-]", piece):
        return piece
    return f"${{{_math('→' if piece == '->' else piece)}}}$"


def _math(letter: str) -> str:
    """One character, with its accents."""
    letter = unicodedata.normalize("NFC", letter)
    if letter in _SYMBOLS or letter in _ASCII:
        return _SYMBOLS.get(letter) or _ASCII[letter]
    if letter.isascii() and letter.isprintable():
        return letter
    if len(letter) == 1 and letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return "\\" + (name.capitalize() if letter.isupper() else name.lower())
    marked = unicodedata.normalize("NFD", letter)
    if len(marked) > 1 and marked[-1] in _ACCENTS:
        return rf"\{_ACCENTS[marked[-1]]}{{{_math(marked[:-1])}}}"
    kind, _, _ = unicodedata.decomposition(letter[0]).partition(" ")
    styles = {"<sub>": "{}_", "<super>": "{}^", "<font>": r"\mathcal"}
    if kind in styles:
        return f"{styles[kind]}{{{_math(unicodedata.normalize('NFKC', letter))}}}"
    return "".join([rf"\texttt{{[U+{ord(c):04X}]}}" for c in letter])


def document(title: str, body: Iterable[str], landscape: bool = False) -> str:
    head = rf"\documentclass[a4paper{',landscape' * landscape}]{{article}}"
    heading = rf"\section*{{\texttt{{{text(title)}}}}}"
    return "\n".join([head, _PREAMBLE, r"\begin{document}", heading, *body, r"\end{document}", ""])
