"""A derivation in the terminal, on a page, and in LaTeX."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from qetcheck.pictures import latex
from qetcheck.pictures.files import Forms, page
from semantics.core.budget import deep

_COLUMNS, _ROWS = 140, 40
"""Of type that fit a landscape page. A larger derivation is split into numbered parts."""
_GAP = 3
_DEEPEST = 30
"""In the terminal, where indentation stops."""


@attrs.define
class Tree:
    rule: str
    conclusion: str
    premises: list[Tree] = attrs.field(factory=list)
    cut: bool = False
    """Whether it has premises that are left out."""

    def steps(self) -> list[Tree]:
        found = [self]
        for step in found:
            found += step.premises
        return found

    def report(self) -> list[dict[str, Any]]:
        """The steps, this one first. Each gives its premises by their places in the list."""
        places = {id(step): n for n, step in enumerate(self.steps())}
        return [
            attrs.asdict(step, recurse=False) | {"premises": [places[id(p)] for p in step.premises]}
            for step in self.steps()
        ]


def grown[T](root: T, described: Callable[[T], tuple[str, str, Sequence[T]]], steps: int) -> Tree:
    """About `steps` steps, the nearest to the conclusion first."""

    def new(step: T) -> tuple[Tree, Sequence[T]]:
        rule, conclusion, premises = described(step)
        return Tree(rule, conclusion), premises

    pending = [new(root)]
    for tree, premises in pending:
        tree.cut = bool(premises) and len(pending) >= steps
        above = [] if tree.cut else [new(premise) for premise in premises]
        tree.premises += [premise for premise, _ in above]
        pending += above
    return pending[0][0]


def lines(tree: Tree) -> Iterator[str]:
    """Each conclusion above its premises."""
    pending = [(tree, "", "")]
    while pending:
        step, branch, trunk = pending.pop()
        yield f"{branch}[{step.rule}] {step.conclusion}" + "  ⋮" * step.cut
        trunk = trunk[: 3 * _DEEPEST]
        for n, premise in enumerate(reversed(step.premises)):
            pending.append(
                (premise, trunk + ("├─ " if n else "└─ "), trunk + ("│  " if n else "   "))
            )


@attrs.frozen(eq=False)
class Block:
    """A step as it is laid out. With no rule, it only stands for what is elsewhere."""

    conclusion: Sequence[str]
    rule: str = ""
    premises: Sequence[Block] = ()
    elsewhere: Block | None = None
    columns: int = _GAP
    rows: int = 1


def _laid_out(step: Tree) -> Block:
    """Where its premises do not fit a page, the widest or the tallest are set aside."""
    room = _COLUMNS - len(step.rule) - 1
    text = textwrap.wrap(step.conclusion, room - 24, subsequent_indent="  ", break_on_hyphens=False)
    above = [_laid_out(premise) for premise in step.premises] + [Block(["⋮"])] * step.cut
    above = [Block([], elsewhere=b) if b.rule and b.rows + len(text) > _ROWS else b for b in above]

    def width() -> int:
        return sum([b.columns + _GAP for b in above]) - _GAP

    while width() > room and any(b.rule for b in above):
        widest = max([b for b in above if b.rule], key=lambda b: b.columns)
        above[above.index(widest)] = Block([], elsewhere=widest)
    columns = max(width(), *map(len, text)) + len(step.rule) + 1
    rows = len(text) + 1 + max([b.rows for b in above], default=0)
    return Block(text, step.rule, above, None, columns, rows)


@deep
def parts(tree: Tree) -> dict[Block, int]:
    """Pieces that each fit a page, with their numbers. The first refers to the others."""
    found = [_laid_out(tree)]
    for part in found:
        pending = [part]
        while pending:
            block = pending.pop()
            found += [block.elsewhere] if block.elsewhere else []
            pending += reversed(block.premises)
    return {part: n for n, part in enumerate(found)}


def _latex(tree: Tree, title: str) -> str:
    numbers = parts(tree)

    def inference(block: Block) -> str:
        if block.elsewhere:
            return rf"\mathcal{{D}}_{{{numbers[block.elsewhere]}}}"
        conclusion = r" \\ ".join([rf"\texttt{{{latex.text(row)}}}" for row in block.conclusion])
        if not block.rule:
            return conclusion
        above = "\n\\quad ".join([inference(premise) for premise in block.premises])
        return f"\\qetstep{{{latex.text(block.rule)}}}{{%\n{above}}}{{%\n{conclusion}}}"

    displays = [
        r"\[" + rf"\mathcal{{D}}_{{{n}}}:\quad " * bool(n) + inference(part) + r"\]"
        for part, n in numbers.items()
    ]
    return latex.document(title, [r"\footnotesize", *displays], landscape=True)


def forms(tree: Tree, title: str) -> Forms:
    cut = any(step.cut for step in tree.steps())
    return {
        ".html": lambda: page("tree.html", title=title, parts=parts(tree), cut=cut),
        ".tex": lambda: _latex(tree, title),
    }
