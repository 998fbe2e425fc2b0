"""The shape that every subject's work has, so that commands and studies share it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from .reporting import Stage, silent_stage
from .storage.store import Store

Result = TypeVar("Result")
Stored = TypeVar("Stored")


class Resources(NamedTuple):
    """What a computation may use. Neither shapes its result."""

    threads: int | None = None
    """None stands for all cores."""
    stage: Stage = silent_stage


Computation = Callable[[Resources], Result]
"""Holds its inputs, can be pickled, and touches no database; so it can run on any machine."""


class Operation(ABC, Generic[Result, Stored]):
    """Work on stored inputs: a frozen dataclass of their records and the checked options.

    A command calls `run`. A study calls the parts itself, and computes in between on its workers.
    """

    def find(self, store: Store) -> Stored | None:
        """The stored result of equal work, whoever did it."""
        return None

    def check(self, store: Store) -> None:
        """Refuse, before any work is done, what `save` would refuse."""
        store.check_writable()

    @abstractmethod
    def load(self, store: Store) -> Computation[Result]:
        """Read the inputs, and bind the computation to them."""

    @abstractmethod
    def save(self, store: Store, result: Result) -> Stored:
        """Store the result in one transaction."""

    def run(self, store: Store, threads: int | None = None) -> Stored:
        self.check(store)
        return self.save(store, self.load(store)(Resources(threads, store.stage)))
