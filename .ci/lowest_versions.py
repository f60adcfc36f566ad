"""Prints each dependency pinned to the lowest version that pyproject.toml allows, as a requirements file."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))
for requirement in project["project"]["dependencies"]:
    floor = re.match(r"(?P<name>[\w.-]+)>=(?P<version>[\w.]+)", requirement)
    if floor is None:
        sys.exit(f"{requirement} needs a lowest version, written as NAME>=VERSION")
    print(f"{floor['name']}=={floor['version']}")
