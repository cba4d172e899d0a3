"""Open a model file."""

from os import PathLike
from pathlib import Path

from fragilis.errors import LimitError, ModelError
from fragilis.model import storage
from fragilis.model.fragility import FragilityModel

MAX_BYTES = 2 * 1024**3


def read_model(path: str | PathLike[str]) -> FragilityModel:
    """Read a saved `model.json`, or the one in a folder of results."""
    path = model_path(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(f"{path} is larger than the limit of 2 GB for a model.")
        content = path.read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return storage.loads("model", FragilityModel, content, str(path))


def model_path(path: str | PathLike[str]) -> Path:
    """The file that `read_model` opens."""
    return Path(path) / "model.json" if Path(path).is_dir() else Path(path)
