"""The user's cache folder, for what takes long to make and can always be made again."""

import functools
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path


@functools.cache
def cache_root() -> Path | None:
    """The first folder that can be written; without one, every run makes all anew."""
    for folder in _candidates():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "roadsep"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = Path(home) if home else Path(os.path.expanduser("~/.cache"))  # noqa: PTH111
    if folder.is_absolute():
        yield folder / "roadsep"
    if hasattr(os, "getuid"):
        shared = Path(tempfile.gettempdir()) / f"roadsep-{os.getuid()}"
        # The cache holds code, so a folder that another user made is not trusted.
        if not shared.exists() or shared.lstat().st_uid == os.getuid():
            yield shared
