"""The manual's list of what is trusted is whole, and its sizes are true."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SECTION = (ROOT / "docs/refinement.md").read_text(encoding="utf-8").partition("is trusted\n")[2]
ROWS = re.findall(r"(?m)^\| [^|]+ \| (`[^|]+) \| ([\d,]+) \|$", SECTION)


def files(cell):
    names = re.findall(r"`([^`]+)`", cell)
    return [f for name in names for f in ROOT.glob(f"semantics/**/{name}") if f.stem != "__init__"]


@pytest.mark.parametrize(("cell", "lines"), ROWS)
def test_a_size_is_right_to_a_tenth(cell, lines):
    size = sum(len(f.read_text(encoding="utf-8").splitlines()) for f in files(cell))
    assert size == pytest.approx(int(lines.replace(",", "")), rel=0.1)


def test_every_trusted_file_is_listed():
    listed = {f for cell, _ in ROWS for f in files(cell)}
    assert set(files("`trusted/**/*.py`")) - listed == set()
