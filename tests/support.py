"""What tests in every folder share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("FRAGILIS_DATA", ROOT.parent / "shared" / "data"))


def public_data(name):
    """Return the path of a public data set, or skip the test where it is absent."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the public data set {name} is not here; set FRAGILIS_DATA to its folder")
    return path


def fragilis(*arguments, cwd=None):
    """Run the command line in its own process."""
    command = [sys.executable, "-m", "fragilis", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, check=False)
