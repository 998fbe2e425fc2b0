"""From the `[[steps]]` of a study file to tasks on the results of earlier ones."""

from dataclasses import dataclass, field
from typing import Any

from ..storage.store import to_json
from .derived import Extract, Planarize
from .document import MOST_TASKS, Entry, filled, grid, pairs_text, suggestion, varying_keys
from .experiments import Cch, Separate
from .measuring import Carry, Measure
from .ordering import Order
from .task import Step, Task

STEPS: dict[str, type[Step[Any]]] = {
    kind.run: kind for kind in (Extract, Planarize, Order, Separate, Cch, Carry, Measure)
}


@dataclass
class Group:
    """The tasks of a step, or of the inputs with one id. `run` is None for inputs."""

    run: str | None
    makes: str | None
    tasks: list[Task] = field(default_factory=list)


Groups = dict[str, Group]


def add_step(groups: Groups, entry: Entry, *, left_out: bool) -> list[Task]:
    """Plan a step. One that the setting leaves out keeps its id, and has no tasks."""
    kind = _kind(entry)
    types = kind.option_types()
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
            order = {"order": parent.setting.default_name()} if isinstance(parent, Order) else {}
            task = kind(step, graph, order | options, parent, setting)
            planned.setdefault((parent, to_json(task.identity())), task)
    group.tasks += planned.values()
    if kind is Carry:
        _find_planar_graphs(groups, entry, group.tasks)
    return group.tasks


def named_groups(groups: Groups, entry: Entry) -> list[str]:
    """The ids under the entry's `on`. "inputs" stands for all inputs."""
    names = []
    for name in entry.texts("on"):
        if name != "inputs" and name not in groups:
            hint = suggestion(name, dict.fromkeys(["inputs", *groups]))
            raise entry.error(f"no input or earlier step has the id '{name}'. {hint}", "on")
        names += _inputs(groups) if name == "inputs" else [name]
    return list(dict.fromkeys(names))


def tasks_of(groups: Groups, names: list[str]) -> list[Task]:
    return [task for name in names for task in groups[name].tasks]


def _inputs(groups: Groups) -> list[str]:
    return [name for name, group in groups.items() if group.run is None]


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
    return names or fit[-1:] or _inputs(groups)


def _graph_name(
    entry: Entry, kind: type[Step[Any]], parent: str, options: dict[str, Any], varying: list[str]
) -> str:
    if name := filled(entry, "name", {"graph": parent, **options}):
        return name
    ending = entry.text("id") or ("planar" if kind is Planarize else kind.run)
    region = f"-{options['region']}" if "region" in varying and "region" in options else ""
    others = {key: options[key] for key in varying if key != "region" and key in options}
    return f"{parent}-{ending}{region}{pairs_text(others, '-')}"


def _find_planar_graphs(groups: Groups, entry: Entry, carries: list[Task]) -> None:
    planarized = {
        task.parent: task
        for group in groups.values()
        for task in group.tasks
        if isinstance(task, Planarize)
    }
    for task in carries:
        assert isinstance(task, Carry) and isinstance(task.parent, Order)
        if task.parent.parent not in planarized:
            raise entry.error(
                f"no earlier step planarizes '{task.graph}'. Add one, or carry other orders.", "on"
            )
        task.planar = planarized[task.parent.parent]
