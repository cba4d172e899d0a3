"""Open a model file."""

import dataclasses
import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TypeVar

from fragilis.errors import LimitError, ModelError
from fragilis.files.exchange.groups import select_groups
from fragilis.model import storage
from fragilis.model.fragility import FragilityModel
from fragilis.model.provenance import warn_all

T = TypeVar("T")
MAX_BYTES = 2 * 1024**3


def read_model(path: str | PathLike[str], *, groups: Sequence[str] | None = None) -> FragilityModel:
    """Read a `model.json` (or its folder), an OpenQuake NRML file or a pelicun CSV file.

    The content tells which. `groups` keeps only the groups with those names, in which `*` and `?`
    are wildcards; a file that mixes intensity measures needs it.
    """
    path = model_path(path)
    content = _content(path)
    head = content[:65536].decode(json.detect_encoding(content), errors="replace").lstrip()
    if head.startswith("<"):
        from fragilis.files.exchange.nrml_in import read_nrml

        model = read_nrml(content, path, groups)
    elif head.startswith(("{", "[")):
        model = storage.loads("model", FragilityModel, content, str(path))
        return model if groups is None else only_groups(model, groups, str(path))
    elif "Demand-Type" in head:
        from fragilis.files.exchange.pelicun_in import read_pelicun

        model = read_pelicun(content, path, groups)
    else:
        raise ModelError(
            f"{path} is not valid JSON, NRML or pelicun CSV. Give a model.json, or a fragility "
            "file of OpenQuake or pelicun."
        )
    warn_all(model.provenance.warnings)
    return model


def open_model(
    model: FragilityModel | str | PathLike[str], groups: Sequence[str] | None = None
) -> FragilityModel:
    """A model that may be given by its path, with only the `groups` that are named."""
    if not isinstance(model, FragilityModel):
        return read_model(model, groups=groups)
    return model if groups is None else only_groups(model, groups, "The model")


def only_groups(model: FragilityModel, groups: Sequence[str], source: str) -> FragilityModel:
    """The part of `model` that `groups` names, with the warnings that concern it."""
    kept = select_groups(model.groups, groups, source)
    notices = tuple(n for n in model.provenance.warnings if not n.group or n.group in kept)
    return dataclasses.replace(
        model,
        curve_sets=tuple(curves for curves in model if curves.group in kept),
        provenance=model.provenance.model_copy(update={"warnings": notices}),
    )


def model_path(path: str | PathLike[str]) -> Path:
    """The file that `read_model` opens."""
    return stored_path("model", path)


def stored_path(name: str, path: str | PathLike[str]) -> Path:
    """A file, or the one called after the format `name` in a folder."""
    return Path(path) / f"{name}.json" if Path(path).is_dir() else Path(path)


def read_stored(name: str, kind: type[T], path: str | PathLike[str]) -> T:
    """Read versioned JSON of the format `name`."""
    path = stored_path(name, path)
    return storage.loads(name, kind, _content(path), str(path))


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(f"{path} is larger than the limit of 2 GB.")
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
