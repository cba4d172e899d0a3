"""A spring that never yields."""

from collections.abc import Callable
from typing import Literal

from fragilis.structures.hysteresis.base import Rule
from fragilis.structures.lanes import FORCE, LANES, X, block_at


class Elastic(Rule):
    """Force is proportional to drift."""

    rule: Literal["elastic"] = "elastic"

    @property
    def step(self) -> Callable[[int], None]:
        return _step


def _step(address: int) -> None:
    w = block_at(address)
    for i in range(LANES):
        w[FORCE, i] = w[X, i]
