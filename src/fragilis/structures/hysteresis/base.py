"""What a hysteresis rule provides. `structures.lanes` describes its compiled step."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from fragilis.model.spec import Spec

Hardening = Annotated[float, Field(strict=True, ge=0, lt=1)]


class Rule(Spec):
    """The force of a storey against its drift, in multiples of their values at yield."""

    @property
    @abstractmethod
    def step(self) -> Callable[[int], None]:
        """The function to compile."""

    @property
    def parameters(self) -> tuple[float, ...]:
        """What the step finds in the rows from `PARAMETERS` on."""
        return ()

    @property
    def stiffest(self) -> float:
        """The largest tangent, over the initial one. The time step's stability rests on it."""
        return 1.0
