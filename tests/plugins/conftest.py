import textwrap

import pytest


@pytest.fixture
def plugin(tmp_path):
    """Write a plugin that has imported `qetcheck.extend`, on its first line."""

    def write(text, name="plugin.py"):
        path = tmp_path / name
        path.write_text("from qetcheck.extend import *\n" + textwrap.dedent(text).lstrip(), "utf-8")
        return path

    return write
