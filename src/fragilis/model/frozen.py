"""The immutable, validated base of everything that is stored in a model file."""

from typing import Annotated, Any, NoReturn

import numpy as np
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from fragilis._arrays import Floats


class Frozen(BaseModel):
    """A record that cannot change, refuses unknown keys, and compares by value."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen) or type(other) is not type(self):
            return NotImplemented
        return self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


class ReadOnlyDict(dict[str, Any]):
    """A dictionary that cannot change and, unlike a mapping proxy, can go to another process."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a model cannot be changed")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return type(self), (dict(self),)


def _validator(ndim: int) -> PlainValidator:
    def read_only(value: Any) -> Floats:
        try:
            array = np.array(value, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ValueError("expected a rectangular array of numbers") from None
        if array.ndim != ndim or array.size == 0:
            raise ValueError(f"expected a non-empty array of {ndim} dimension(s)")
        if not np.isfinite(array).all():
            raise ValueError("expected finite numbers")
        array.flags.writeable = False
        return array

    return PlainValidator(read_only)


_AS_LISTS = PlainSerializer(lambda array: array.tolist())

Vector = Annotated[Floats, _validator(1), _AS_LISTS]
Matrix = Annotated[Floats, _validator(2), _AS_LISTS]
Cube = Annotated[Floats, _validator(3), _AS_LISTS]
