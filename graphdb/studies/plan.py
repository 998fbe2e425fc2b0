"""A whole study file, checked and turned into tasks and exports."""

from typing import Any, NamedTuple

from ..storage.graphs import check_name
from ..storage.store import Store, to_json
from .document import (
    MOST_TASKS,
    Document,
    Entry,
    filled,
    grid,
    key_types,
    pairs_text,
    suggestion,
    varying_keys,
)
from .exports import Export, planned_exports
from .inputs import input_tasks
from .steps import STEPS, Step
from .task import Group, Groups, Task, input_groups, named_groups, tasks_of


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
        for task in _add_step(groups, entry, left_out=kept is None):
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


def _add_step(groups: Groups, entry: Entry, *, left_out: bool) -> list[Task]:
    """Plan a step. One that the setting leaves out keeps its id, and has no tasks."""
    kind = _kind(entry)
    types = key_types(kind.keys)
    entry.check_keys(["id", "run", "on", *["name"] * (kind.makes == "graph"), *types])
    step = entry.text("id") or kind.run
    if step in groups:
        raise entry.error(f"'{step}' names an earlier input or step. Give another id.", "id")
    parents = tasks_of(groups, _sources(groups, entry, kind))
    group = groups[step] = Group(kind.run, kind.makes)
    settings = []
    if not left_out:
        with entry.blamed():
            settings = list(kind.settings(entry, grid(entry, types)))
    if len(parents) * len(settings) > MOST_TASKS:
        raise entry.error(f"the step has over {MOST_TASKS:,} tasks. Make its grid smaller.")
    varying = varying_keys([options for options, _ in settings])
    planned: dict[Any, Step[Any]] = {}
    for parent in parents:
        for options, setting in settings:
            graph = parent.graph
            if kind.makes == "graph":
                graph = _graph_name(entry, kind, graph, options, varying)
            task = kind(step, graph, parent.inherited() | options, parent, setting)
            planned.setdefault((parent, to_json(task.identity())), task)
    kind.link(entry, list(planned.values()), tasks_of(groups, list(groups)))
    group.tasks += planned.values()
    return group.tasks


def _kind(entry: Entry) -> type[Step[Any]]:
    run = entry.text("run")
    if run is None:
        raise entry.error(f"the key 'run' is missing. Choose from: {', '.join(STEPS)}.")
    if run not in STEPS:
        raise entry.error(f"there is no step '{run}'. {suggestion(run, STEPS)}", "run")
    return STEPS[run]


def _sources(groups: Groups, entry: Entry, kind: type[Step[Any]]) -> list[str]:
    """By default the last step that makes what this one takes, and before any, the inputs."""
    names = named_groups(groups, entry)
    for name in names:
        if groups[name].makes != kind.takes:
            problem = f"{kind.run} works on {kind.takes}s, and '{name}' makes none."
            raise entry.error(f"{problem} Name another step.", "on")
    fit = [name for name, group in groups.items() if group.run and group.makes == kind.takes]
    if not (names or fit or kind.takes == "graph"):
        raise entry.error(f"{kind.run} needs an order. Put an order step before it.", "run")
    return names or fit[-1:] or input_groups(groups)


def _graph_name(
    entry: Entry, kind: type[Step[Any]], parent: str, options: dict[str, Any], varying: list[str]
) -> str:
    if name := filled(entry, "name", {"graph": parent, **options}):
        return name
    ending = entry.text("id") or kind.ending or kind.run
    region = f"-{options['region']}" if "region" in varying and "region" in options else ""
    others = {key: options[key] for key in varying if key != "region" and key in options}
    return f"{parent}-{ending}{region}{pairs_text(others, '-')}"
