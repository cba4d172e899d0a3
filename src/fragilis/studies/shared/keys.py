"""Kinds of value that several studies take."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from fragilis.model.fragility import MAX_STATES
from fragilis.model.spec import Positive


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if (np.diff(values) <= 0).any():
        raise ValueError("each value must be larger than the one before")
    return values


def _ratios(values: tuple[float, ...]) -> tuple[float, ...]:
    if values[-1] >= 0.5:
        raise ValueError("drifts are ratios, such as 0.02 for 2%")
    return values


Rising = Annotated[tuple[Positive, ...], Field(min_length=1), AfterValidator(_rising)]
DriftLimits = Annotated[Rising, Field(max_length=MAX_STATES), AfterValidator(_ratios)]
