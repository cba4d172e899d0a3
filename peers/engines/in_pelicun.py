"""Run inside pelicun's environment: simulate damage, with one location for each intensity."""

import json
import sys
from pathlib import Path

import pandas as pd
from pelicun.assessment import Assessment


def answer(job):
    study = Assessment({"PrintLog": False, "Seed": 1})
    places = [str(n + 1) for n in range(len(job["im"]))]
    columns = pd.MultiIndex.from_tuples([(job["demand"], place, "1") for place in places])
    sample = pd.DataFrame([job["im"]] * job["size"], columns=columns)
    units = pd.DataFrame(job["unit"], index=["Units"], columns=columns)
    study.demand.load_sample(pd.concat([sample, units]))
    study.stories = len(places)
    component = {"Units": "ea", "Location": "all", "Direction": "1", "Theta_0": "1"}
    study.asset.load_cmp_model({"marginals": pd.DataFrame(component, index=["building"])})
    study.asset.generate_cmp_sample(job["size"])
    study.damage.load_model_parameters([job["path"]], {"building"})
    study.damage.calculate()
    shares = study.damage.ds_model.probabilities().fillna(0).groupby(level="loc").sum()
    shares.columns = shares.columns.astype(int)
    shares = shares.reindex(columns=range(job["states"] + 1), fill_value=0)
    return shares.loc[places].to_numpy().tolist()


jobs = json.loads(Path(sys.argv[1]).read_text())
Path(sys.argv[2]).write_text(json.dumps({name: answer(job) for name, job in jobs.items()}))
