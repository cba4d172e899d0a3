"""Intensity measures of ground motions."""

from fragilis.motions.measures.selection import MeasureSet

__all__ = ["MeasureSet"]
