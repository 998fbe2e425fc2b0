"""A method's first order on a machine: compiling its kernels in two processes, with progress.

The second process only fills the kernel cache. If it cannot start or fails, this one compiles the
rest when it gets there.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from numba.core import event

from ...algorithms import jit
from ...algorithms.cache import cache_root
from ...algorithms.dissection.scheduler import Scheduler
from ..reporting import Stage
from .stopwatch import warm_up_grid

REHEARSALS = {
    "flow": "roadsep.algorithms.dissection.rehearsal",
    "minimum": "roadsep.algorithms.bounds.rehearsal",
}
"""For the methods that take long to compile, a module with `is_compiled` and two `HALVES`."""

_PACKAGES = tuple(f"roadsep.algorithms.{name}." for name in ("bounds", "dissection", "elimination"))
_one_at_a_time = threading.Lock()


class _Compiled(event.Listener):
    """Tells the name of each function that this process has compiled."""

    def __init__(self, tell: Callable[[str], Any]) -> None:
        self._tell = tell

    def on_start(self, event: Any) -> None:
        pass

    def on_end(self, event: Any) -> None:
        self._tell(_name(event.data["dispatcher"]))


def is_compiled(method: str) -> bool:
    return import_module(REHEARSALS[method]).is_compiled()


def compile_method(method: str, threads: int, stage: Stage) -> None:
    """Does nothing if an earlier run has."""
    with _one_at_a_time:
        if method in REHEARSALS and not is_compiled(method):
            with stage("Compiling the order's kernels") as progress:
                _compile(REHEARSALS[method], threads, progress)


def _compile(rehearsal: str, threads: int, progress: Callable[[float], None]) -> None:
    first, second = import_module(rehearsal).HALVES
    graph, sizes, done = warm_up_grid(False).graph, _sizes(), set[str]()
    total = sum(sizes.values())
    scheduler = Scheduler(2, lambda: progress(sum(sizes[n] for n in sizes if n in done) / total))
    with ExitStack() as stack:
        stack.enter_context(event.install_listener("numba:compile", _Compiled(done.add)))
        lines = stack.enter_context(_second_process(rehearsal)) if threads > 1 else ()
        jobs = [lambda: first(graph), lambda: done.update(map(str.strip, lines))]
        scheduler.run(step for step in (jobs, [lambda: second(graph)]))
    progress(1.0)


def _sizes() -> dict[str, int]:
    """The length of each function that is to be compiled, as a guess at its time."""
    ours = (each for each in jit.declared if each.__module__.startswith(_PACKAGES))
    return {_name(each): len(each.py_func.__code__.co_code) for each in ours}


def _name(compiled: Any) -> str:
    return f"{compiled.py_func.__module__}.{compiled.py_func.__qualname__}"


@contextmanager
def _second_process(rehearsal: str) -> Iterator[Any]:
    """The names that it prints. Should this process die, the other ends at its next line."""
    process = None
    # Where Python is embedded, the executable is the whole application.
    if cache_root() and Path(sys.executable or "").name.lower().startswith("python"):
        command = [sys.executable, "-P", "-m", __name__, rehearsal]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        with suppress(OSError):
            process = subprocess.Popen(
                command, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL, env=environment, text=True
            )
    if process is None:
        yield ()
        return
    with process:
        try:
            yield process.stdout
        finally:
            process.kill()


if __name__ == "__main__":
    gc.set_threshold(100_000)
    with event.install_listener("numba:compile", _Compiled(lambda name: print(name, flush=True))):
        import_module(sys.argv[1]).HALVES[1](warm_up_grid(False).graph)
    # The other process waits, and all is on disk.
    os._exit(0)
