"""How a study is run. None of this shapes a result."""

from dataclasses import dataclass
from typing import Annotated

from ..files import StrPath
from ..options import About, Options

SPLIT_ABOVE = 500_000


@dataclass(frozen=True)
class StudyOptions(Options):
    small: Annotated[bool, About("Use the file's small setting.")] = False
    dry_run: Annotated[bool, About("List the work that is pending, and change nothing.")] = False
    out: Annotated[
        StrPath | None, About("The exports' folder. Default: results/NAME, or results/NAME-small.")
    ] = None
    threads: Annotated[
        int | None, About("The threads of this machine. Default: all cores.", least=1)
    ] = None
    scheduler: Annotated[
        str | None, About("The address of a Dask scheduler, whose workers then compute.")
    ] = None
    max_graphs: Annotated[
        int | None,
        About(
            "The most tasks under way, each with its graph in memory. "
            "Default: four for each thread, with at most 20 million nodes together.",
            least=1,
        ),
    ] = None
    split_above: Annotated[
        int, About("Order a graph with more nodes on all threads or workers at once.", least=0)
    ] = SPLIT_ABOVE
    replace: Annotated[
        bool,
        About(
            "Where an input has changed, drop the old graph with all that builds on it. "
            "Otherwise it stays, and the new one is named NAME~2."
        ),
    ] = False
