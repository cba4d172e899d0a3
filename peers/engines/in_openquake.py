"""Run inside OpenQuake's environment: evaluate NRML files."""

import json
import sys
from pathlib import Path

import numpy as np
import openquake.risklib.read_nrml  # noqa: F401  (registers the readers)
import pandas as pd
from openquake.hazardlib import nrml


def answer(job):
    model, im = nrml.to_python(job["path"]), np.array(job["im"])
    (function,) = model.values()
    if hasattr(model, "limitStates"):
        return np.transpose([curve(im) for curve in function.build(model.limitStates)]).tolist()
    function.init()
    found = function.interpolate(
        pd.DataFrame({"im": im, "eid": np.arange(len(im)), "sid": 0}), "im"
    )
    return found[["mean", "cov"]].to_numpy().tolist()


jobs = json.loads(Path(sys.argv[1]).read_text())
Path(sys.argv[2]).write_text(json.dumps({name: answer(job) for name, job in jobs.items()}))
