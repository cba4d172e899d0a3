"""Run inside pyincore's environment: evaluate DFR3 files."""

import json
import sys
from pathlib import Path

from pyincore import FragilityCurveSet


def answer(job):
    curves = FragilityCurveSet.from_json_file(job["path"])
    found = (curves.calculate_limit_state({curves.demand_types[0]: im}) for im in job["im"])
    return [[float(p) for p in row.values()][: len(curves.fragility_curves)] for row in found]


jobs = json.loads(Path(sys.argv[1]).read_text())
Path(sys.argv[2]).write_text(json.dumps({name: answer(job) for name, job in jobs.items()}))
