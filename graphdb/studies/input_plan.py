"""From the `[[inputs]]` of a study file to tasks, each with a name of its own."""

import collections
import glob
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...algorithms.errors import InputError
from ...algorithms.generators import families
from ..api.ingest import IngestMethods
from ..formats.download import as_url
from ..formats.inputs import input_name
from ..formats.readers.options import ReadOptions
from ..graphs.generate import Model
from .document import Entry
from .grid import filled, grid, option_types, pairs_text, varying_keys
from .inputs import Generate, Ingest, InputTask, shown

_COMMON = ("id", "name", "country")


def input_tasks(entries: Sequence[Entry]) -> list[tuple[Entry, InputTask]]:
    planned: list[tuple[Entry, InputTask]] = []
    for entry in entries:
        if ("path" in entry.values) == ("generate" in entry.values):
            entry.check_keys([*_COMMON, "path", "generate", "nodes", "seed", *_reading_types()])
            raise entry.error("give either path (a file, glob or URL) or generate (a family).")
        with entry.blamed():
            tasks = _files(entry) if "path" in entry.values else _models(entry)
            planned += [(entry, task) for task in tasks]
    _tell_namesakes_apart([task for _, task in planned if isinstance(task, Ingest)])
    return planned


def located(entry: Entry, key: str, text: str) -> str:
    """A URL, or a path that starts from the study file's folder."""
    text = entry.expanded(key, text)
    return text if as_url(text) else str(entry.path.parent.absolute() / _with_home(text))


def _models(entry: Entry) -> Iterator[Generate]:
    """A parameter applies to those of the entry's families that have it."""
    try:
        names = [families.family_name(name) for name in entry.texts("generate")]
    except InputError as error:
        raise entry.error(str(error), "generate") from None
    parameters = {name: families.family_parameters(name) for name in names}
    any_parameter = dict.fromkeys(key for own in parameters.values() for key in own)
    entry.check_keys([*_COMMON, "generate", "nodes", "seed", *any_parameter])
    if "nodes" not in entry.values:
        raise entry.error("a generator needs a size. Add nodes = 10000, or a list of sizes.")
    for family, own in parameters.items():
        kinds = {key: _annotation(parameter.default) for key, parameter in own.items()}
        defaults = {"seed": 0, **families.checked_parameters(family, {})}
        for point in grid(entry, {"nodes": int, "seed": int, **kinds}):
            given = {key: point[key] for key in own if key in point}
            model = Model.checked(family, point["nodes"], point.get("seed", 0), given)
            values = {"seed": model.seed, **model.parameters}
            chosen = {key: value for key, value in values.items() if value != defaults[key]}
            fields = {"family": family, "nodes": model.nodes, **values}
            name = filled(entry, "name", fields)
            yield Generate(
                entry.text("id") or "inputs",
                name or f"{family}-{model.nodes}{pairs_text(chosen, '-')}",
                {"family": family, **point},
                filled(entry, "country", fields),
                model,
            )


def _annotation(default: Any) -> Any:
    return list[float] if isinstance(default, list) else type(default)


def _reading_types() -> dict[str, Any]:
    return option_types(IngestMethods.ingest, without=(*_COMMON, "reuse"))


def _files(entry: Entry) -> Iterator[Ingest]:
    kinds = _reading_types()
    entry.check_keys([*_COMMON, "path", *kinds])
    points = grid(entry, kinds)
    varying = varying_keys(points)
    places = [place for pattern in entry.texts("path") for place in _matches(entry, pattern)]
    for path, matched in dict.fromkeys(places):
        stem = Path(shown(path)).name.partition(".")[0] or "input"
        with suppress(InputError, OSError):
            stem = input_name(path)
        for point in points:
            options = {key: value for key, value in point.items() if key != "attribution"}
            written = {"path": shown(path), **point}
            if "coordinates" in options:
                options["coordinates"] = located(entry, "coordinates", options["coordinates"])
                written["coordinates"] = shown(options["coordinates"])
            fields = {"stem": stem, "folder": Path(shown(path)).parent.name, **point}
            name = filled(entry, "name", fields)
            yield Ingest(
                entry.text("id") or "inputs",
                name or stem + pairs_text({key: written[key] for key in varying}, "-"),
                written,
                filled(entry, "country", fields),
                path,
                ReadOptions.of(**options),
                point.get("attribution"),
                named=name is not None,
                unmatched=not matched,
            )


def _matches(entry: Entry, pattern: str) -> list[tuple[str, bool]]:
    """Each path, and whether it is more than a pattern that matched nothing."""
    place = located(entry, "path", pattern)
    if as_url(place) or Path(place).exists() or glob.escape(pattern) == pattern or not entry.active:
        return [(place, True)]
    folder = Path(glob.escape(str(entry.path.parent.absolute())))
    whole = folder / _with_home(entry.expanded("path", pattern, glob.escape))
    found = sorted(glob.glob(str(whole), recursive=True))  # noqa: PTH207
    return [(path, True) for path in found] or [(place, False)]


def _with_home(path: str) -> Path:
    return Path(path).expanduser() if path.startswith("~/") else Path(path)


def _tell_namesakes_apart(tasks: list[Ingest]) -> None:
    """Files of one name get their folder's name in front, or else keep their suffix."""
    by_name = collections.defaultdict(list)
    for task in tasks:
        by_name[task.graph].append(task)
    for name, namesakes in by_name.items():
        paths = {Path(shown(task.path)) for task in namesakes}
        folders_differ = len({path.parent.name for path in paths}) == len(paths)
        for task in namesakes:
            path = Path(shown(task.path))
            if len(paths) > 1 and not task.named:
                ending = "".join(path.suffixes)
                task.graph = f"{path.parent.name}-{name}" if folders_differ else name + ending
