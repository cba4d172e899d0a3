"""Hazard curves from OpenQuake, the USGS, or two columns."""

from fragilis.files.hazard.read import open_hazard, read_hazard

__all__ = ["open_hazard", "read_hazard"]
