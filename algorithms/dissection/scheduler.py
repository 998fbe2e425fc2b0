"""Threads that work through tasks, each a series of steps whose jobs may run at once.

The calling thread only waits. So it sees Ctrl-C at once, and raises the flag that kernels poll.
"""

import heapq
import itertools
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Job = Callable[[], object]
Task = Generator[Sequence[Job], None, Any]
"""Yields the jobs of a step, and is resumed by whichever thread finishes the last of them."""

JOBS_PER_THREAD = 24
"""Into how many jobs to cut a thread's share of the work, so that all finish at about one time."""

_TICK_SECONDS = 0.1
_PATIENCE_SECONDS = 1.0  # how long to wait, after an error, for kernels to see the stop flag


@dataclass
class _Step:
    task: Task
    priority: float
    jobs_left: int


class Scheduler:
    """Jobs of higher priority go first. `tick` is called now and then in the calling thread."""

    def __init__(self, threads: int, tick: Callable[[], None] = lambda: None) -> None:
        self.threads = threads
        self.stop = np.zeros(1, np.uint8)
        self._tick = tick
        self._queue: list[tuple[float, int, Job, _Step]] = []
        self._arrivals = itertools.count()
        self._changed = threading.Condition()
        self._over = threading.Event()
        self._open_tasks = 0
        self._error: BaseException | None = None

    def run(self, task: Task) -> None:
        """Return when the task, and all that it spawned, are done."""
        self._over.clear()
        self.spawn(task)
        workers = [threading.Thread(target=self._work, daemon=True) for _ in range(self.threads)]
        try:
            for worker in workers:
                worker.start()
            while not self._over.wait(_TICK_SECONDS):
                self._tick()
        except BaseException as error:
            self._finish(error)
        for worker in workers:
            if worker.is_alive():
                worker.join(_PATIENCE_SECONDS / self.threads if self._error else None)
        if self._error:
            raise self._error

    def spawn(self, task: Task, priority: float = 0.0) -> None:
        """Add a task, from any thread."""
        with self._changed:
            self._open_tasks += 1
            # An empty first job makes a worker start the task, not the caller.
            self._enqueue([lambda: None], _Step(task, priority, 1))

    def _enqueue(self, jobs: Iterable[Job], step: _Step) -> None:
        for job in jobs:
            # The arrival number breaks ties, since jobs cannot be compared.
            heapq.heappush(self._queue, (-step.priority, next(self._arrivals), job, step))
            self._changed.notify()

    def _work(self) -> None:
        try:
            while self._do_next_job():
                pass
        except BaseException as error:
            self._finish(error)

    def _do_next_job(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._over.is_set())
            if self._over.is_set():
                return False
            *_, job, step = heapq.heappop(self._queue)
        job()
        with self._changed:
            step.jobs_left -= 1
            if step.jobs_left or self._over.is_set():
                return True
        # Outside the lock, since the task's own code may run long and spawn others.
        jobs = next(filter(None, step.task), ())
        with self._changed:
            step.jobs_left = len(jobs)
            self._enqueue(jobs, step)
            self._open_tasks -= not jobs
            if not self._open_tasks:
                self._finish()
        return True

    def _finish(self, error: BaseException | None = None) -> None:
        with self._changed:
            if error is not None:
                self.stop[0] = 1
                self._error = self._error or error
            self._over.set()
            self._changed.notify_all()
