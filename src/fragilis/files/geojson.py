"""Buildings as GeoJSON points, in longitude and latitude."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fragilis.errors import TableError
from fragilis.files.tables import Table, as_table
from fragilis.model.provenance import InputFile
from fragilis.model.storage import parse_json


def geojson_text(table: pd.DataFrame) -> str:
    """A feature for each row; one without `lon` and `lat` has no geometry."""
    properties = json.loads(
        table.drop(columns=["lon", "lat"]).to_json(orient="records", double_precision=8)
    )
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": place}
            if np.isfinite(place).all()
            else None,
            "properties": own,
        }
        for place, own in zip(
            table[["lon", "lat"]].to_numpy(float).round(7).tolist(), properties, strict=True
        )
    ]
    return json.dumps(
        {"type": "FeatureCollection", "features": features},
        ensure_ascii=False,
        separators=(",", ":"),
    )


def read_geojson(path: Path) -> Table:
    """The features' properties, with `lon` and `lat` at the middle of each one's extent."""
    document, rows = parse_json(path.read_bytes(), str(path)), []
    if (
        not isinstance(document, dict)
        or not isinstance(document.get("features"), list)
        or not document["features"]
    ):
        raise TableError(f"{path} is not a GeoJSON FeatureCollection with features.")
    for number, feature in enumerate(document["features"], 1):
        try:
            points = np.array(_points(feature["geometry"]["coordinates"]), float)
            lon, lat = (points.min(axis=0) + points.max(axis=0)) / 2
            own = (
                {"id": feature.get("id", number)} | feature["properties"] | {"lon": lon, "lat": lat}
            )
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise TableError(
                f"{path}: feature {number} needs a geometry with coordinates, and properties."
            ) from None
        rows.append({key: "" if value is None else str(value) for key, value in own.items()})
    table = as_table(pd.DataFrame(rows).fillna(""))
    table.path, table.source = path, InputFile.of(path)
    return table


def _points(coordinates: Any) -> list[Any]:
    return (
        [p for part in coordinates for p in _points(part)]
        if isinstance(coordinates[0], list)
        else [coordinates[:2]]
    )
