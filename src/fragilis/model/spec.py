"""The base of everything that users describe in a study file."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NotNegative = Annotated[float, Field(strict=True, ge=0)]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Seed = Annotated[int, Field(strict=True, ge=0)]


class Spec(BaseModel):
    """A table of a study file. It cannot change, and refuses unknown keys.

    The number types above are strict, so that `true` or `"3"` is never taken for a number.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
