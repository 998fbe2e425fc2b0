"""The decorator for compiled kernels, and the cache that keeps them between runs.

numba's own cache misses edits to a helper in another file, and needs a writable install. So each
module's kernels are kept in the user's cache folder, under a digest of the module and of all that
it imports from this package.
"""

import functools
import hashlib
import logging
import pickle
import re
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, config, event

from .cache import cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
_config: Any = config
_choosing_folder = threading.Lock()
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

_TAKES_SHORTCUTS = numba.__version__.split(".")[:2] in (["0", "68"],)
"""`_LeanLibrary` and `_KernelCache.load_overload` rest on numba's private parts. They are used only
with the releases that the tests have run on; any other compiles and loads in its own way."""
_Library: Any = codegen.JITCodeLibrary if _TAKES_SHORTCUTS else object

declared: list[Any] = []
"""The kernels and helpers of all modules that have been imported."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = _njit(nogil=True, no_cfunc_wrapper=True)(function)
    folder = _cache_folder(Path(function.__code__.co_filename))
    if folder is not None and not _config.DISABLE_JIT:
        compiled._cache = _KernelCache(function, folder)
    return _declare(compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Without a Python entry it compiles sooner."""
    compiler = _njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy")
    return _declare(compiler(function))


def leaf(function: Function) -> Function:
    """A `helper` that allocates nothing, and so is spared all reference counting."""
    compiler = _njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", _nrt=False
    )
    return _declare(compiler(function))


def _declare(compiled: Any) -> Any:
    declared.append(compiled)
    return compiled


def is_ready(compiled: Any) -> bool:
    """Whether a kernel has been compiled, by this process or an earlier one, or needs not be."""
    if _config.DISABLE_JIT or compiled.overloads:
        return True
    return isinstance(compiled._cache, _KernelCache) and compiled._cache.has_entries()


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

    def has_entries(self) -> bool:
        return bool(self._cache_file._load_index())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if not _TAKES_SHORTCUTS:
            return super().load_overload(sig, target_context)
        # numba would first import all that it can compile, and SciPy's BLAS: half a second.
        # Finished code needs none of that, unless it hashes text, which no kernel does.
        _start_runtime(target_context)
        return self._load_overload(sig, target_context)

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
def _cache_folder(source: Path) -> Path | None:
    root = cache_root()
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


@functools.cache
def _imported_files(path: Path, text: str) -> list[Path]:
    files = []
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        target = path.parents[len(dots) - 1].joinpath(*module.split("."))
        files += [target.with_suffix(".py"), target / "__init__.py"]
        files += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [file for file in files if file.is_file()]


def _start_runtime(context: Any) -> None:
    from numba.core.runtime.nrt import rtsys

    rtsys.initialize(context)


class _LeanLibrary(_Library):
    """Gives kernels the same machine code as numba's own class, without the work that is lost."""

    def _optimize_functions(self, ll_module: Any) -> None:
        """numba sets up LLVM's passes anew even for each mere declaration."""
        ll_module.data_layout = self._codegen._data_layout
        bodies = [function for function in ll_module.functions if not function.is_declaration]
        super()._optimize_functions(SimpleNamespace(functions=bodies))

    def _finalize_final_module(self) -> None:
        """What Python cannot call is copied into its callers, and needs no machine code itself."""
        module = self._final_module
        own = [each.name for each in module.functions if not each.is_declaration]
        names = [each.name for each in module.global_variables]
        # These mark an entry for Python, and a recursive call that goes by its target's address.
        if own and not any(n.startswith(("_ZN7cpython", ".numba.unresolved")) for n in own + names):
            self._finalized = True
            self._get_module_for_linking()
            # numba stores each function's environment in a variable, which must exist.
            kept = [f'@"{name}" = common global i8* null' for name in names if "NumbaEnv" in name]
            empty = self._codegen._create_empty_module(self.name)
            self._final_module = vars(codegen)["ll"].parse_assembly("\n".join([str(empty), *kept]))
        super()._finalize_final_module()


class _Compiling(event.Listener):
    """Says once why the first run is slow, and uses `_LeanLibrary` for roadsep's kernels only.

    numba's compiler lock is held, so nothing else is compiled meanwhile.
    """

    told = False
    outermost: Any = None

    def on_start(self, event: Any) -> None:
        compiled = event.data["dispatcher"]
        if self.outermost is not None or compiled not in declared:
            return
        if not self.told:
            self.told = True
            logging.getLogger("roadsep").info("Compiling kernels; later runs reuse them.")
        if _TAKES_SHORTCUTS:
            # Python cannot call numba's runtime either, but kernels call its machine code.
            _start_runtime(compiled.targetctx)
            self.outermost = compiled
            compiled.targetctx.codegen()._library_class = _LeanLibrary

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] is self.outermost:
            del self.outermost.targetctx.codegen()._library_class
            self.outermost = None


event.register("numba:compile", _Compiling())
