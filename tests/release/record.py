"""Pin a release: `python -m tests.release.record COMMIT`, with that commit's package imported.

A pinned file is never written again. A later release gets a file of its own.
"""

import json
import sys
from pathlib import Path

from tests.release.scenarios import SCENARIOS, plain
from tests.release.surface import command_surface, python_surface

if __name__ == "__main__":
    results = {name: plain(run()) for name, run in SCENARIOS.items()}
    pinned = {**python_surface(), "commands": command_surface(), "results": results}
    lines = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for part, entries in pinned.items()
    ]
    with Path(__file__).with_name(f"{sys.argv[1]}.json").open("x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
