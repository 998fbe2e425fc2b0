"""Finding the files of a network, and identifying them without reading the network."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...algorithms.errors import InputError
from ..files import StrPath, scratch_folder
from ..reporting import Stage, silent_stage
from . import companions
from .compression import reported_as, unpacked
from .detect import detect_format
from .download import as_url, downloaded, file_name, public_url
from .options import ReadOptions
from .registry import FORMATS, imported

_NOT_EDGES = ("node", "vertices", "_coord.", "readme", "license")


@dataclass(frozen=True)
class Input:
    """A network's main file. In `options`, the coordinate file is a local path or None."""

    path: Path
    format: str
    options: ReadOptions
    source: str

    def files(self) -> dict[str, Path]:
        """Every file that is read, by its role."""
        files = {"graph": self.path}
        if self.options.coordinates is not None:
            files["coordinates"] = Path(self.options.coordinates)
        return files | self.parts()

    def parts(self) -> dict[str, Path]:
        finder = FORMATS[self.format].parts
        return imported(finder)(self.path) if finder else {}

    def hash(self) -> str:
        """SHA-256 over the files' roles and bytes. It stays the same when they are moved."""
        digest = hashlib.sha256()
        for role, path in sorted(self.files().items()):
            with path.open("rb") as file:
                digest.update(role.encode(errors="replace"))
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def parameters(self) -> dict[str, Any]:
        """The format and the options that were chosen. The coordinate file counts in the hash."""
        chosen = replace(self.options, coordinates=None, format=self.format).chosen()
        has_profile = "profile" in FORMATS[self.format].options
        return chosen | ({"profile": self.options.profile} if has_profile else {})


def input_name(path: StrPath) -> str:
    """The name that a graph from this file, folder or URL gets by default."""
    url = as_url(path)
    return companions.default_name(Path(file_name(url)) if url else _existing(Path(path)))


@contextmanager
def opened(path: StrPath, options: ReadOptions, stage: Stage = silent_stage) -> Iterator[Input]:
    """Find the input's files. Downloads last as long as the block."""
    if options.no_coordinates and options.coordinates is not None:
        raise InputError("Pass --coordinates or --no-coordinates, not both.")
    with ExitStack() as stack:
        main = _main_file(stack.enter_context(_local(path, stage)), options)
        format = options.format or detect_format(main, options.encoding)
        if options.coordinates is not None:
            coordinates = stack.enter_context(_local(options.coordinates, stage))
            if not coordinates.is_file():
                raise InputError.at(coordinates, "this is a folder. Give the coordinates' file.")
        elif options.no_coordinates and not FORMATS[format].node_table:
            coordinates = None
        else:
            coordinates = companions.coordinate_file(main, format)
        if format == "parquet" and not (options.format or coordinates or options.source_column):
            format = _parquet_format(main)
        url = as_url(path)
        source = public_url(url) if url else str(Path(path).absolute())
        yield Input(main, format, replace(options, coordinates=coordinates), source)


@contextmanager
def _local(path: StrPath, stage: Stage) -> Iterator[Path]:
    """A file that can be read more than once, which a pipe cannot."""
    if url := as_url(path):
        with downloaded(url, stage) as copy:
            yield copy
    elif (existing := _existing(Path(path))).is_fifo():
        with scratch_folder(Path(tempfile.gettempdir())) as folder:
            copy = folder / existing.name
            with existing.open("rb") as pipe, copy.open("wb") as file:
                shutil.copyfileobj(pipe, file)
            with reported_as(copy, str(existing)):
                yield copy
    else:
        yield existing


def _existing(path: Path) -> Path:
    """The path, or the `first_out` file if it is the prefix of RoutingKit vectors."""
    if path.is_file() or path.is_dir() or path.is_fifo():
        return path
    for first_out in companions.routingkit_graphs(path.parent):
        prefix = companions.routingkit_prefix(first_out) or ""
        if prefix and prefix.rstrip("_.-") == path.name.rstrip("_.-"):
            return first_out
    raise InputError.at(path, "there is no such file or folder. Check the path.")


def _main_file(path: Path, options: ReadOptions) -> Path:
    folder = path if path.is_dir() else path.parent
    graphs = companions.routingkit_graphs(folder) if options.format in (None, "routingkit") else []
    if not path.is_dir():
        owners = [g for g in graphs if path in companions.routingkit_vectors(g).values()]
        heads = [g for g in owners if companions.routingkit_vectors(g).get("head") == path]
        if options.format == "routingkit" and not owners:
            raise InputError.at(path, "this is no RoutingKit graph. Give the folder of first_out.")
        return next(iter(owners if options.format else heads), path)
    if not graphs and options.format != "routingkit":
        graphs = _graph_files(folder)
    if len(graphs) == 1:
        return graphs[0]
    if graphs:
        names = ", ".join(graph.name for graph in graphs[:8])
        raise InputError.at(path, f"the folder holds several networks. Give one file: {names}.")
    raise InputError.at(
        path, "the folder holds no first_out and no file of a network. Give a file."
    )


def _graph_files(folder: Path) -> list[Path]:
    files = [
        path
        for path in companions.files_in(folder)
        if companions.suffix(path) in companions.GRAPH_SUFFIXES
        and not any(word in path.name.lower() for word in _NOT_EDGES)
        and not (companions.dimacs_metric(path) == "travel_time" and companions.dimacs_parts(path))
    ]
    tables = [path for path in files if companions.suffix(path) in companions.TABLE_SUFFIXES]
    paired = [path for path in tables if companions.coordinate_file(path, "csv")]
    return [path for path in files if path not in tables or path in (paired or tables)]


def _parquet_format(path: Path) -> str:
    from .frames import is_geoparquet

    with unpacked(path) as plain:
        return "lines" if is_geoparquet(plain) else "parquet"
