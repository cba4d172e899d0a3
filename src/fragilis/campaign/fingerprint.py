"""Tell whether a user's function is still the one that gave a campaign's results."""

import functools
import hashlib
import inspect
import pickle
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType


def fingerprint(
    value: object, home: str | None = None, seen: set[int] | None = None
) -> Iterator[str]:
    """Describe a function's code and the values it uses, following functions of its own module."""
    seen = set() if seen is None else seen
    if isinstance(value, str | bytes | int | float | None):
        yield ascii(value)
        return
    if id(value) in seen:
        return
    home = home or _module(value)
    yield type(value).__qualname__
    for part in _parts(value, home):
        yield from fingerprint(part, home, seen | {id(value)})


def _module(solver: object) -> str | None:
    return (
        _module(solver.func)
        if isinstance(solver, functools.partial)
        else getattr(solver, "__module__", None)
    )


def _parts(value: object, home: str | None) -> list[object]:
    if isinstance(value, FunctionType | type) and value.__module__ != home:
        return [value.__module__, value.__qualname__, getattr(value, "__wrapped__", None)]
    match value:
        case FunctionType():
            used = {name: value.__globals__.get(name) for name in sorted(_names(value.__code__))}
            enclosed = inspect.getclosurevars(value).nonlocals
            return [value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, used]
        case CodeType():
            return [value.co_code, value.co_consts, value.co_names]
        case functools.partial():
            return [value.func, value.args, value.keywords]
        case MethodType():
            return [value.__func__, value.__self__]
        case type():
            return [
                v for v in vars(value).values() if isinstance(v, FunctionType | str | int | float)
            ]
        case ModuleType():
            return [value.__name__]
        case Mapping():
            return list(value.items())
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return [sorted(map(ascii, value))]
    return _state(value, home)


def _state(value: object, home: str | None) -> list[object]:
    if hasattr(value, "model_dump_json"):  # a pickle of one would hold its caches
        return [value.model_dump_json()]
    if type(value).__module__ == home and hasattr(value, "__dict__"):
        return [type(value), vars(value)]
    try:
        return [hashlib.sha256(pickle.dumps(value, protocol=4)).hexdigest()]
    except (pickle.PicklingError, TypeError, AttributeError):
        return []  # a lock, a file or the like, which holds no input


def _names(code: CodeType) -> set[str]:
    nested = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*nested)
