"""Response spectra against the fastest of three libraries, on one core each."""

import sys
from importlib.metadata import distribution
from types import SimpleNamespace

import numba
import numpy as np

import fragilis
from benchmarks.measure import best_time, faster


def run():
    # pyrotd asks pkg_resources for its own version, and setuptools no longer ships that module.
    sys.modules.setdefault("pkg_resources", SimpleNamespace(get_distribution=distribution))
    import eqsig.sdof
    import gmspy
    import pyrotd

    numba.set_num_threads(1)
    pyrotd.processes = 1
    periods, (record,) = (
        np.geomspace(0.05, 10, 100),
        fragilis.synthesise_motions(1, motions={"dt": 0.005}),
    )
    motion, dt = record.acceleration.copy(), record.dt
    peers = {
        "gmspy": lambda: gmspy.elas_resp_spec(dt, motion, periods, 0.05, n_jobs=0)[:, 0],
        "pyrotd": lambda: pyrotd.calc_spec_accels(dt, motion, 1 / periods, 0.05).spec_accel,
        "eqsig": lambda: eqsig.sdof.pseudo_response_spectra(motion, dt, periods, 0.05)[2],
    }
    ours = fragilis.response_spectrum(record, periods).acceleration
    for peer in peers.values():
        assert np.median(abs(peer() / ours - 1)) < 0.01
    seconds, name = min((best_time(peer, 9), name) for name, peer in peers.items())
    our_seconds = best_time(lambda: fragilis.response_spectrum(record, periods), 50)
    yield faster(f"100 periods of {len(record):,} samples", name, seconds, our_seconds, 10)
