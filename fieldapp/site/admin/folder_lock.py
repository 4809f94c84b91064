"""One app to a data folder. The system drops the lock however the process ends."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fieldapp.site.errors import InputError
from fieldapp.store.errors import explain

LOCK, ADDRESS = "fieldapp.lock", "fieldapp.address"


def running_at(data: Path) -> str | None:
    """The address of the app that holds this folder, if one does."""
    if not (data / LOCK).exists():
        return None
    try:
        with FileLock(data / LOCK, timeout=0):
            return None
    except Timeout:
        with suppress(OSError):
            return (data / ADDRESS).read_text() or "an unknown address"
        return "an unknown address"
    except OSError:
        return None


@contextmanager
def holding(data: Path, address: str = "") -> Iterator[None]:
    with ExitStack() as stack:
        try:
            data.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(data / LOCK, timeout=0.3))
        except Timeout:
            raise InputError(
                f"fieldapp already runs on {data}, at {running_at(data)} . Use that one, or stop it first."
            ) from None
        except OSError as error:
            raise explain(data, error) from error
        with suppress(OSError):  # a full disk must not stop the app
            (data / ADDRESS).write_text(address)
        yield
