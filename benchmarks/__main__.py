"""Run the benchmarks named on the command line, or all of them, each in a fresh process."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.measure import isolated


def show(name):
    for row in import_module(f"benchmarks.bench_{name}").run():
        print(row, flush=True)


def main():
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(known)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Job | Peer | Ours | Result | Target |\n|---|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or known:
        isolated("benchmarks.__main__", "show", name)


if __name__ == "__main__":
    main()
