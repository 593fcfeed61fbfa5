"""Everything that the map of the paper names exists, and it leaves nothing out."""

import functools
import importlib
import re
from pathlib import Path

import pytest

from theorems.framework.properties import PROPERTIES
from theorems.reference import REFERENCE

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "paper-map.md").read_text(encoding="utf-8")
TABLE = [line.strip("|").split("|") for line in PAGE.splitlines() if line.count("|") == 5][2:]
ROWS = {paper.strip(): (code, properties) for paper, _, code, properties in TABLE}
MAPPED = {name for _, properties in ROWS.values() for name in re.findall("`(.+?)`", properties)}

NUMBERED = {
    "Figure": "2 3 4 5 6 7 8 9 10",
    "Definition": "2.1 2.2 2.3 2.4 5.1",
    "Theorem": "4.1 4.2 5.2",
    "Corollary": "4.3 5.3",
    "Lemma": "A.1 A.2 A.3 A.4 A.5 B.1 C.1 C.2 C.3 C.4",
    "Example": "2.5 6.1 6.2 6.3",
}


@pytest.mark.parametrize("paper", ROWS)
def test_the_code_exists(paper):
    links = re.findall(r"\]\(\.\./(.+?)\)([^;]*)", ROWS[paper][0])
    assert links
    for path, names in links:
        assert (DOCS.parent / path).is_file()
        for name in re.findall("`(.+?)`", names):
            module = importlib.import_module(path.removesuffix(".py").replace("/", "."))
            assert functools.reduce(getattr, name.split("."), module) is not None


def test_the_properties_named_exist():
    judged = set(re.findall(r"(?m)^\| `(.+?)` \|", PAGE))
    assert (MAPPED | judged) - set(REFERENCE[PROPERTIES]) == set()


def test_every_property_is_mapped():
    assert set(REFERENCE[PROPERTIES]) - MAPPED == set()


@pytest.mark.parametrize("kind", NUMBERED)
def test_every_numbered_item_is_mapped(kind):
    labels = " ".join(part for paper in ROWS for part in paper.split(";") if kind in part)
    assert set(NUMBERED[kind].split()) <= set(re.findall(r"[A-C\d][.\d]*", labels))
