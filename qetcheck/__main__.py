"""The entry point of `qetcheck` and of `python -m qetcheck`."""

import os
import sys


def main() -> None:
    # `python -m` puts the working folder first, where a user's generators.py would hide ours.
    here, home = os.getcwd(), os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    if here != home and sys.path and sys.path[0] in ("", here):
        del sys.path[0]
    from qetcheck import cli

    cli.main()


if __name__ == "__main__":
    main()
