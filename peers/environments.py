"""Each engine in an environment of its own, made on first use and then reused."""

import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = Path(os.environ.get("FRAGILIS_PEERS") or HERE.parent / ".peers").resolve()

# One list of arguments to `pip install` a step. OpenQuake's readers need less than the whole
# engine does, and in particular no GDAL.
_OPENQUAKE_READERS = (
    "numpy scipy pandas h5py psutil requests pyzmq h3 decorator toml numba alpha_shapes docutils "
    "pyproj geopandas fiona pillow"
)
INSTALL = {
    "uv": [["uv==0.13.15"]],  # installs the others, many times faster than pip
    "openquake": [["--no-deps", "openquake-engine==3.26.2"], _OPENQUAKE_READERS.split()],
    "pelicun": [["pelicun==3.10.0"]],
    "pyincore": [["pyincore==1.22.0", "requests"]],
}


def python(engine):
    """The interpreter that has `engine`. A failed installation raises, and is retried next time."""
    folder = ROOT / engine
    interpreter, stamp = folder / "bin" / "python", folder / "installed.json"
    wanted = json.dumps([sys.version, INSTALL[engine]])
    if interpreter.exists() and stamp.exists() and stamp.read_text() == wanted:
        return interpreter
    if engine == "uv":
        _run(sys.executable, "-m", "venv", "--clear", folder)
        install = [interpreter, "-m", "pip", "install"]
    else:
        _run(sys.executable, "-m", "venv", "--clear", "--without-pip", folder)
        install = [python("uv").with_name("uv"), "pip", "install", "--python", interpreter]
    for step in INSTALL[engine]:
        _run(*install, "--quiet", *step)
    stamp.write_text(wanted)
    return interpreter


def evaluate(engine, jobs, folder):
    """Give `jobs` to `engines/in_<engine>.py`, and return its answer to each."""
    question, answer = folder / "jobs.json", folder / "answers.json"
    question.write_text(json.dumps(jobs, default=str))
    script = HERE / "engines" / f"in_{engine}.py"
    # The engines keep caches and logs in the home folder.
    _run(python(engine), script, question, answer, env=os.environ | {"HOME": str(folder)})
    return json.loads(answer.read_text())


def _run(*command, env=None):
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=1800)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-4000:]}")
