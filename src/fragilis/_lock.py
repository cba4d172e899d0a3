"""Keep two processes from working in one folder."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fragilis.errors import BusyError


@contextmanager
def locked(folder: Path, wait: float = 0.0) -> Iterator[None]:
    """Hold a folder, waiting up to `wait` seconds for it. The system frees it if we are killed."""
    fresh = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=wait)
    except Timeout:
        raise BusyError(
            f"Another run is working in {folder}. Wait for it to end, or choose another folder."
        ) from None
    try:
        yield
    finally:
        unused = fresh and all(path.name == ".lock" for path in folder.iterdir())
        lock.release()
        if unused:  # a refused run leaves nothing behind
            with suppress(OSError):
                (folder / ".lock").unlink(missing_ok=True)
                folder.rmdir()
