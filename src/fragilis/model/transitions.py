"""Damage that builds on damage: curves that depend on the initial state, as matrices."""

from collections.abc import Callable, Sequence

import numpy as np

from fragilis._arrays import Floats
from fragilis.errors import ModelError
from fragilis.model.curve_set import CurveSet


def exceedance_matrix(
    scale: Sequence[str], curve_sets: Sequence[CurveSet], values: Callable[[CurveSet], Floats]
) -> Floats:
    """Place each set's `values` (.., state) in the row of its initial state, above the diagonal."""
    by_start = {c.from_state: c for c in curve_sets}
    if "" in by_start:
        raise ModelError("The curves do not depend on an initial state. Fit sequential analyses.")
    rows = []
    for i, start in enumerate(scale[:-1]):
        if start not in by_start or by_start[start].states != tuple(scale[i + 1 :]):
            raise ModelError(
                f"The model has no curves from {start}, so damage cannot be followed through it. "
                "Fit more analyses that start in that state."
            )
        own = values(by_start[start])
        rows.append(np.concatenate([np.zeros((*own.shape[:-1], i + 1)), own], axis=-1))
    return np.stack(np.broadcast_arrays(*rows, np.zeros(len(scale))), axis=-2)


def changes(exceeding: Floats) -> Floats:
    """From the chances or rates of reaching each higher state, those of ending in it.

    The diagonal makes each row sum to zero: add the identity to get a transition matrix.
    """
    moves = np.triu(-np.diff(exceeding, axis=-1, append=0), 1)
    return np.asarray(moves - np.eye(moves.shape[-1]) * moves.sum(axis=-1, keepdims=True))
