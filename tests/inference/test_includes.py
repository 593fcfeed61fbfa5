"""`include`, and what the prelude's definitions compute."""

import os

import pytest

import qetcheck
from semantics.core.errors import InputError
from semantics.notation.limits import Limits
from semantics.notation.modules import parse
from semantics.paper import PAPER


def read(folder, limits=Limits(), **files):  # noqa: B008
    for name, text in files.items():
        path = folder / f"{name.replace('__', '/')}.qet"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return parse(files["main"], PAPER, str(folder / "main.qet"), limits)


def test_a_file_is_read_once_from_the_folder_that_names_it(tmp_path):
    module = read(
        tmp_path,
        main='include "lib/a.qet" include "lib/b.qet"\nmain = f t\nclaim cost(f t) <= 1',
        lib__a='include "b.qet"\ndef f : T => T = \\x. tick x\nmain = 0\nclaim cost(t) <= 0',
        lib__b="data T = t",
    )
    assert str(module.main.type) == "T"
    assert [(claim.text, claim.place.line) for claim in module.claims] == [("cost(f t) <= 1", 3)]


@pytest.mark.parametrize(
    ("other", "place", "message"),
    [
        ("\n\ndef f : Nat = true", "other.qet:3:15", "Bool"),
        ("\ndef f = (", "other.qet:2:10", "included from here"),
        ("data T = c(U)", "other.qet:1:12", "unknown type U"),
        ("def g = 1", "main.qet:2:5", "other.qet:1:5: note: the first is here"),
        ('include "main.qet"', "other.qet:1:9", "includes itself"),
        ('include "prelud.qet"', "other.qet:1:9", "did you mean prelude.qet"),
        ('include "."', "other.qet:1:9", "is not a file"),
        ("def f = g", "other.qet:1:9", "g is not defined yet"),
        (" ", "other.qet", "empty"),
    ],
)
def test_an_error_is_placed_in_its_file(tmp_path, other, place, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, main='include "other.qet"\ndef g = 0', other=other)
    assert str(error.value).startswith(f"{tmp_path}{os.sep}{place}:")
    assert message in str(error.value)


def test_the_limit_on_size_is_for_all_files_together(tmp_path):
    with pytest.raises(InputError, match="--max-file-size"):
        read(tmp_path, Limits(file_size=40), main='include "a.qet"', a=f"def f = 0{' ' * 25}")


def test_include_is_still_a_name_and_the_prelude_takes_none(tmp_path):
    assert read(tmp_path, main="def include = \\x. x\nmain = include 0").main
    own = read(tmp_path, main='include "prelude.qet"\ndef lt = 3\nmain = le lt 1')
    assert str(own.definitions["lt"].type) == "Nat"
    nearer = read(tmp_path, main='include "prelude.qet"', prelude="def mine = 0")
    assert list(nearer.definitions) == ["mine"]


LIST = "cons(1, cons(0, cons(2, nil)))"
RESULTS = {
    "both (either false (neg false)) (flip |1>)": "true",
    "either (both true false) (both false true)": "false",
    "pair(pred 0, pred 3)": "pair(0, 2)",
    "pair(add 2 3, mul 2 3)": "pair(5, 6)",
    "pair(sub 2 3, sub 5 3)": "pair(0, 2)",
    "both (both (lt 1 2) (le 2 2)) (eq 2 2)": "true",
    "either (either (lt 2 2) (le 3 2)) (either (eq 1 2) (eq 2 1))": "false",
    "pair(snd pair(1, 2), fst pair(3, 4))": "pair(2, 3)",
    "times 3 (add 2) 1": "7",
    "flip (qtimes 3 (\\x. X x) |0>)": "true",
    f"map pred (append (filter (lt 0) {LIST}) cons(5, nil))": "cons(0, cons(1, cons(4, nil)))",
    f"pair(length {LIST}, foldr add 4 {LIST})": "pair(3, 7)",
    "qmap (\\x. X x) qcons(|0>, qnil)": "qcons(|1>, qnil)",
}


@pytest.mark.parametrize("main", RESULTS)
def test_the_prelude_computes_what_it_says_for_free(main):
    found = qetcheck.run(f'include "prelude.qet"\nmain = {main}').operational
    assert (found.cost.upper, [x.value for x in found.outcomes]) == (0, [RESULTS[main]])
