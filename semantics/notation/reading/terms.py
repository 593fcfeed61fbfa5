"""Parse trees as terms: what the two languages share. Names are resolved by scope."""

import abc
import contextlib
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from types import ModuleType
from typing import Any

import lark

from semantics.core.errors import InputError
from semantics.notation import cases
from semantics.notation.notation import READING
from semantics.notation.reading.scope import Scope
from semantics.notation.reading.text import Tree, suggestion, unquoted
from semantics.quantum.gates import Gate

_GATES = ("rotation", "controlled", "placed", "circuit")


class Terms(abc.ABC):
    """Reads one term. A tree named `n` is read by the method `read_n`."""

    language: ModuleType

    def __init__(self, e: Scope, variables: Iterable[str]) -> None:
        self.e, self.text = e, e.text
        self._scope = Counter(map(self._spelling, variables))
        """How many binders in scope have each spelling."""

    def _spelling(self, x: str) -> str:
        """Of a variable that a declaration binds, such as a claim's."""
        return f"`{x}`" if self._is_constant(x) and f"`{x}`" in self.text.text else x

    @abc.abstractmethod
    def defined(self, name: lark.Token) -> Any:
        """The term that an earlier declaration calls `name`, or None."""

    def term(self, tree: Tree) -> Any:
        if len(self._words(tree)) > 1:
            return self.e.located(tree, self.read_juxtaposition(tree))
        if tree.data in _GATES:
            raise self._needs_state(tree)
        read = getattr(self, f"read_{tree.data}", self._read_notation)
        return self.e.located(tree, read(tree, *tree.children))

    @contextlib.contextmanager
    def binding(self, names: Sequence[str]) -> Iterator[None]:
        self._scope.update(names)
        yield
        self._scope.subtract(names)

    def under(self, names: Sequence[str], tree: Tree) -> Any:
        with self.binding(names):
            return self.term(tree)

    def _read_notation(self, tree: Tree, *children: Any) -> Any:
        if read := self.e.calculus[READING].get(tree.data):
            return read(self, tree, *children)
        return self.e.filled(tree, self.e.type, self.under)

    def read_abstraction(self, tree: Tree, names: Tree, body: Tree) -> Any:
        return self._curried(names.children, self.under(names.children, body))

    def read_letrec(self, tree: Tree, f: lark.Token, names: Tree, body: Tree) -> Any:
        x, *others = names.children
        inner = self._curried(others, self.under([f, x, *others], body))
        return self.language.Letrec(unquoted(f), unquoted(x), inner)

    def read_let(self, tree: Tree, x: lark.Token, bound: Tree, body: Tree) -> Any:
        argument = self.term(bound)
        return self.language.App(self._curried([x], self.under([x], body)), argument)

    def _curried(self, names: Sequence[lark.Token], body: Any) -> Any:
        for x in reversed(names):
            body = self.e.located(x, self.language.Lam(unquoted(x), body))
        return body

    def read_tensor(self, tree: Tree, left: Tree, right: Tree) -> Any:
        return self.language.Tensor(self.term(left), self.term(right))

    def read_state(self, tree: Tree, _: Any) -> Any:
        return self.language.Ket(self.e.state(tree))

    def read_group(self, tree: Tree, *inner: Tree) -> Any:
        for alias, (cls, template) in self.e.templates.items() if inner[1:] else ():
            if template.tuple_size == len(inner) and issubclass(cls, self.language.Term):
                return self._read_notation(lark.Tree(alias, list(inner), tree.meta))
        if len(inner) != 1:
            raise self.text.error(tree, "only a constructor takes a list of operands in brackets")
        return self.term(inner[0])

    def read_name(self, tree: Tree, name: lark.Token) -> Any:
        if self.is_variable(name):
            return self.language.Var(unquoted(name))
        if (definition := self.defined(name)) is not None:
            return definition
        constructor = self.e.signature.constructors.get(unquoted(name))
        if constructor and constructor.fields:
            raise self.text.error(name, f"{name} takes its operands in brackets: {name}(...)")
        if constructor:
            return self._constructed(name, [])
        if name in self.e.gates:
            self._gate(tree)
            raise self._needs_state(tree)
        variables = [x for x, binders in self._scope.items() if binders]
        raise self.e.unknown_name(name, variables)

    def _is_constant(self, name: str) -> bool:
        return (
            name in ("pi", "inf") or name in self.e.gates or name in self.e.signature.constructors
        )

    def is_variable(self, spelling: str) -> bool:
        """A variable hides a constant of its name, unless it was bound in backquotes."""
        name = unquoted(spelling)
        if self._scope[name]:
            return True
        return bool(self._scope[f"`{name}`"]) and not self._is_constant(spelling)

    def read_juxtaposition(self, tree: Tree, *_: Tree) -> Any:
        """Gates, then a function, then its arguments."""
        items = []
        while tree.data == "juxtaposition":
            items += self._words(tree.children[0])
            tree = tree.children[1]
        items += self._words(tree)
        gates: list[tuple[Tree, Gate]] = []
        for item, following in itertools.pairwise(items):
            if not (gate := self._gate(item)) or self._takes(item, following):
                break
            gates.append((item, gate))
        term, *arguments = self._atoms(items[len(gates) :])
        for argument in arguments:
            term = self.e.located(items[len(gates)], self.language.App(term, argument))
        for at, gate in reversed(gates):
            term = self.e.located(at, self.language.Unitary(gate, term))
        return term

    def _words(self, tree: Tree) -> list[Tree]:
        """`ctrl G` is one gate, unless the user has given the name `ctrl` to something."""
        if tree.data != "controlled":
            return [tree]
        word, gate = tree.children
        if not (
            self.is_variable(word) or word in self.e.signature.constructors or self.defined(word)
        ):
            return [tree]
        name = lark.Tree("name", gate.children, gate.meta) if gate.data == "gate_name" else gate
        return [lark.Tree("name", [word], tree.meta), *self._words(name)]

    def _gate(self, tree: Tree) -> Gate | None:
        if tree.data == "name":
            (name,) = tree.children
            if name not in self.e.gates or self.is_variable(name) or self.defined(name):
                return None
        elif tree.data not in _GATES:
            return None
        return self.e.gate(tree)

    def _needs_state(self, tree: Tree) -> InputError:
        gate = self.text.excerpt(tree)[:40]
        advice = f"apply it, as in ({gate} x), or pass (\\x. {gate} x)"
        return self.text.error(tree, f"a gate is not a term by itself; {advice}")

    def _atoms(self, items: list[Tree]) -> list[Any]:
        atoms, pending = [], items[::-1]
        while pending:
            item = pending.pop()
            if pending and self._takes(item, pending[-1]):
                constructed = self._constructed(item.children[0], pending.pop().children)
                atoms.append(self.e.located(item, constructed))
            else:
                atoms.append(self.term(item))
        return atoms

    def _takes(self, item: Tree, following: Tree) -> bool:
        """Whether `item` is a constructor, and `following` its operands."""
        if item.data not in ("name", "numeral") or following.data != "group":
            return False
        (name,) = item.children
        c = self.e.signature.constructors.get(unquoted(name))
        if c is None or not c.fields:
            return c is not None and not following.children
        hidden = self.is_variable(name) or self.defined(name)
        return not hidden or name.end_pos == following.meta.start_pos

    def _constructed(self, c: lark.Token, operands: Sequence[Tree]) -> Any:
        self._check_arity(c, len(operands))
        return self.language.Con(unquoted(c), tuple([self.term(operand) for operand in operands]))

    def _check_arity(self, name: lark.Token, count: int) -> None:
        fields = self.e.signature.constructors[unquoted(name)].fields
        if len(fields) != count:
            form = f"{name}({', '.join(map(str, fields))})" if fields else name
            raise self.text.error(name, f"{form} has {len(fields)} field(s), not {count}")

    def read_case(self, tree: Tree, scrutinee: Tree, *written: Tree) -> Any:
        subject, constructors = self.term(scrutinee), self.e.signature.constructors
        arms: dict[str, cases.Arm[Any]] = {}
        for arm in written:
            (head, *xs), body = arm.children[0].children, arm.children[1]
            if head.type == "NAME" and head not in constructors and not xs:
                if arm is not written[-1]:
                    message = (
                        f"{head} is a variable, which matches everything, so it must come last"
                    )
                    raise self.text.error(head, message + suggestion(head, constructors))
                if not arms:
                    return self.only_default(
                        tree, subject, unquoted(head), self.under([head], body)
                    )
                default = unquoted(head), self.under([head], body)
                return cases.expand(subject, list(arms.values()), default)
            self._check_pattern(head, xs, arms)
            arms[head] = cases.Arm(str(head), tuple(map(unquoted, xs)), self.under(xs, body))
        data = self.e.signature.types[constructors[head].result.name]
        if missing := [c.name for c in data.constructors if c.name not in arms]:
            message = f"this case has no arm for {', '.join(missing)}"
            if "0" in missing and "|0->" in self.text.excerpt(tree):
                message += "; |0-> is a ket, so write | 0 ->"
            raise self.text.error(tree, message)
        return cases.expand(subject, list(arms.values()), self.unreachable(tree))

    def unreachable(self, at: Tree) -> tuple[str, Any] | None:
        """The default of a case whose arms cover the type, if it is not the usual one."""
        return None

    def only_default(self, at: Tree, subject: Any, y: str, body: Any) -> Any:
        """case subject of { y -> body }"""
        return self.language.App(self.e.located(at, self.language.Lam(y, body)), subject)

    def _check_pattern(self, c: lark.Token, xs: list[lark.Token], arms: dict[str, Any]) -> None:
        constructors = self.e.signature.constructors
        if c not in constructors:
            if c.type == "NUMBER":
                raise self.text.error(c, "the patterns for a Nat are 0 and s(n)")
            raise self.text.unknown(c, "constructor", c, constructors)
        self._check_arity(c, len(xs))
        if c in arms:
            raise self.text.error(c, f"this case already has an arm for {c}")
        found, expected = constructors[c].result, constructors[next(iter(arms), c)].result
        if found != expected:
            raise self.text.error(c, f"{c} makes a {found}, but the first arm is for a {expected}")
        for x in xs:
            if x in constructors and not constructors[x].fields:
                raise self.text.error(
                    x, f"patterns do not nest: bind a variable, and match {x} in a second case"
                )
