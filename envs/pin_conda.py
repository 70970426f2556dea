"""Writes warpdiff.yaml from conda's plan for an environment, on standard input, and the pip lock.

Every package is pinned and names its channel, so no other channel can supply one.
"""

import json
import sys
from pathlib import Path

FOLDER = Path(__file__).parent

planned = json.load(sys.stdin)["actions"]["LINK"]
lines = ["# `make lock` writes this file.", "channels:", "  - conda-forge", "dependencies:"]
lines += sorted(f"  - conda-forge::{each['name']}=={each['version']}" for each in planned)
lines += ["  - pip:"]
lines += [f'      - "{line}"' for line in (FOLDER / "requirements.lock").read_text().splitlines()]
(FOLDER / "warpdiff.yaml").write_text("\n".join(lines) + "\n")
