"""The share of the algorithms in literature/, or in the folders given, that `verify` proves.

Each file has one claim, which is believed true, and says in comments where the algorithm comes
from and what `infer` is to be asked. Both commands have their default limit on time.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

TARGET = 0.9


def answer(*arguments: str | Path) -> Any:
    command = [sys.executable, "-m", "qetcheck", *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout or "{}")


def main(folders: list[Path]) -> bool:
    rows = []
    print(f"{'':<36}{'verify':<10}infer")
    for path in sorted(path for folder in folders for path in folder.rglob("*.qet")):
        (claim,) = answer("verify", path)["claims"]
        (asked,) = re.findall(r"# infer: (.*)", path.read_text(encoding="utf-8"))
        found = answer("infer", path, *asked.split())
        inferred = "exact" if found.get("exact") else "bound" if found.get("claim") else "none"
        rows.append((claim["verdict"], inferred))
        name = f"{path.parent.name}/{path.stem}"
        print(f"{name:<36}{claim['verdict']:<10}{inferred}", flush=True)
    verdicts, bounds = zip(*rows, strict=True)
    proved, exact, none = verdicts.count("proved"), bounds.count("exact"), bounds.count("none")
    print(f"of {len(rows)}: {proved} proved; {len(rows) - none} inferred, {exact} of them exact")
    return bool(proved >= TARGET * len(rows))


if __name__ == "__main__":
    sys.exit(not main([*map(Path, sys.argv[1:])] or [Path(__file__).with_suffix("")]))
