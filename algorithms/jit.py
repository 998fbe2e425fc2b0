"""The decorator for compiled kernels, and the cache that keeps them between runs.

numba's own cache misses edits to a helper in another file, and needs a writable install. So each
module's kernels are kept in the user's cache folder, under a digest of the module and of all that
it imports from this package.
"""

import functools
import hashlib
import logging
import os
import pickle
import re
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, config, event

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_config: Any = config
_choosing_folder = threading.Lock()
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = _njit(nogil=True, no_cfunc_wrapper=True)(function)
    folder = _cache_folder(Path(function.__code__.co_filename))
    if folder is not None and not _config.DISABLE_JIT:
        compiled._cache = _KernelCache(function, folder)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Without a Python entry it compiles sooner."""
    compiler = _njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy")
    return cast(Function, compiler(function))


def leaf(function: Function) -> Function:
    """A `helper` that allocates nothing, and so is spared all reference counting."""
    compiler = _njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False
    )
    return cast(Function, compiler(function))


class _KernelCache(caching.FunctionCache):
    """numba's cache in a folder of our choice. What it cannot read or write is compiled again."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        with _choosing_folder:
            previous, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
            try:
                super().__init__(function)
            finally:
                _config.CACHE_DIR = previous
        naming: Any = self._impl
        self._cache_file = _CheckedFiles(
            self.cache_path, naming.filename_base, naming.locator.get_source_stamp()
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Each entry carries a checksum, since damaged machine code would run, and its own key, since
    two processes that compile different signatures at once can choose the same file.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = self._dump((key, data))
        super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        # Unpickling damaged bytes can raise nearly anything.
        with suppress(Exception):
            checksum, entry = cast(Any, super().load(key))
            if zlib.crc32(entry) == checksum:
                own_key, data = pickle.loads(entry)
                return data if own_key == key else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}


@functools.cache
def _cache_root() -> Path | None:
    """The first folder that can be written; without one, every run compiles."""
    for folder in _cache_candidates():
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_candidates() -> Iterator[Path]:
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


@functools.cache
def _cache_folder(source: Path) -> Path | None:
    root = _cache_root()
    if root is None or not source.is_file():
        return None
    return root / f"{source.stem}-{source_digest(source)}"


def source_digest(source: Path) -> str:
    """A digest of a module and of every module that it reaches through relative imports."""
    texts: dict[Path, str] = {}
    pending = [source]
    while pending:
        path = pending.pop()
        if path not in texts:
            texts[path] = path.read_text(encoding="utf-8")
            pending.extend(_imported_files(path, texts[path]))
    whole = "\0".join([numba.__version__, *sorted(texts.values())])
    return hashlib.sha256(whole.encode()).hexdigest()[:16]


def _imported_files(path: Path, text: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        target = path.parents[len(dots) - 1].joinpath(*module.split("."))
        files = [target.with_suffix(".py"), target / "__init__.py"]
        files += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
        yield from (file for file in files if file.is_file())


class _CompileNotice(event.Listener):
    """Says once why the first run is slow."""

    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].__module__.startswith("roadsep."):
            self.told = True
            logging.getLogger("roadsep").info("Compiling kernels; later runs reuse them.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
