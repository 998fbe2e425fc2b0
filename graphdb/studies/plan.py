"""A whole study file, checked and turned into tasks and exports."""

from typing import NamedTuple

from ..storage.graphs import check_name
from ..storage.store import Store, to_json
from .document import Document, Entry
from .exports import Export, planned_exports
from .inputs import input_tasks
from .step_plan import Group, Groups, add_step
from .task import Step, Task


class Plan(NamedTuple):
    tasks: list[Task]
    exports: list[Export]


def plan_study(store: Store, document: Document, *, small: bool) -> Plan:
    """The plan of one setting. A fault that only the other setting shows is named too."""
    plan = _plan(store, document, small=small, active=True)
    _plan(store, document, small=not small, active=False)
    return plan


def _plan(store: Store, document: Document, *, small: bool, active: bool) -> Plan:
    groups: Groups = {}
    makers: dict[str, Task] = {}
    inputs = document.section("inputs", small=small, active=active)
    for entry in [*document.entries["inputs"], *inputs]:
        groups.setdefault(entry.text("id") or "inputs", Group(None, "graph"))
    tasks: list[Task] = []
    for entry, task in input_tasks(inputs):
        maker = _claim_name(makers, entry, task)
        if maker is task or maker.step != task.step:
            groups[task.step].tasks.append(task)
            tasks.append(task)
    for written in document.entries["steps"]:
        kept = written.at_setting(small, active)
        entry = kept or written.at_setting(False, False) or written
        for task in add_step(groups, entry, left_out=kept is None):
            if task.makes == "graph":
                _claim_name(makers, entry, task)
            tasks.append(task)
    exports: dict[str, Export] = {}
    for entry in document.section("exports", small=small, active=active):
        for export in planned_exports(store, groups, entry):
            if exports.setdefault(export.file, export) is not export and active:
                raise entry.error(f"two exports write {export.file}. Rename one.", "file")
    return Plan(tasks, list(exports.values()))


def _claim_name(makers: dict[str, Task], entry: Entry, task: Task) -> Task:
    """The first task that makes a graph of this name. A later one must make the same."""
    with entry.blamed():
        check_name(task.graph)
    maker = makers.setdefault(task.graph, task)
    if entry.active and _recipe(maker) != _recipe(task):
        raise entry.error(
            f"two different graphs would be named '{task.graph}'. Give a name that tells them "
            "apart, with fields such as {seed}, {folder} or {graph}.",
            "name",
        )
    return maker


def _recipe(task: Task) -> str:
    return to_json([task.run, task.identity(), isinstance(task, Step) and task.parent.graph])
