"""Prints the lower bounds of pyproject.toml as pip constraints, for `make test-oldest`."""

import re
from pathlib import Path

if __name__ == "__main__":
    project = (Path(__file__).parent.parent / "pyproject.toml").read_text()
    for name, version in re.findall(r'"([\w-]+)(?:\[\w+\])?>=([\d.]+)"', project):
        if name != "setuptools":
            print(f"{name}=={version}")
