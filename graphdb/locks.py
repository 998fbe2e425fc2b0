"""Keeping DuckDB's lock on a database file.

DuckDB takes a POSIX record lock, which the system drops as soon as the process closes any
descriptor of that file. Another process could then write too, and one of the two would lose its
commits. So roadsep never opens a file that this process holds. On Linux it also pins the lock
against code that does, such as a user's `shutil.copy` or `read_blob`.
"""

import os
import struct
import sys
from contextlib import suppress
from pathlib import Path

_PINNED_FROM = 1 << 30
"""The lock's bytes from here on are pinned. Those before still tell others who holds it."""

_LISTINGS = {"linux": Path("/proc/self/fd"), "darwin": Path("/dev/fd")}

_pinned: dict[int, os.stat_result] = {}


def is_database(path: Path) -> bool:
    """Whether this is a DuckDB file. It is safe to ask of one that is open."""
    with suppress(OSError):
        return path.is_file() and has_signature(path)
    return False


def has_signature(path: Path) -> bool:
    for descriptor in descriptors(path) or ():
        with suppress(OSError):
            return os.pread(descriptor, 4, 8) == b"DUCK"
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def descriptors(path: Path) -> list[int] | None:
    """Those by which this process has the file open, under any name, if the system tells."""
    if listing := _LISTINGS.get(sys.platform):
        with suppress(OSError):
            wanted, numbers = path.stat(), [int(entry.name) for entry in listing.iterdir()]
            return [descriptor for descriptor in numbers if _leads_to(descriptor, wanted)]
    return None


def pin(path: Path, *, read_only: bool) -> None:
    """Move part of the lock from the process to DuckDB's own descriptor, to end only with that."""
    if sys.platform != "linux":
        return
    import fcntl

    kind = fcntl.F_RDLCK if read_only else fcntl.F_WRLCK
    for descriptor in descriptors(path) or ():
        # A file system without such locks leaves DuckDB's, which covers the first bytes.
        with suppress(OSError):
            fcntl.lockf(descriptor, fcntl.LOCK_UN, 0, _PINNED_FROM)
            request = struct.pack("hhqqi0q", kind, os.SEEK_SET, _PINNED_FROM, 0, 0)
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
            _pinned[descriptor] = os.fstat(descriptor)
            return


def _leads_to(descriptor: int, file: os.stat_result) -> bool:
    with suppress(OSError):
        return os.path.samestat(os.fstat(descriptor), file)
    return False


def _unpin_in_child() -> None:
    """A fork shares its parent's descriptors, and would keep their locks after the parent."""
    for descriptor, file in _pinned.items():
        if _leads_to(descriptor, file):
            with suppress(OSError):
                fresh = os.open(f"/proc/self/fd/{descriptor}", os.O_RDONLY)
                os.dup2(fresh, descriptor, inheritable=False)
                os.close(fresh)
    _pinned.clear()


if sys.platform == "linux":
    os.register_at_fork(after_in_child=_unpin_in_child)
