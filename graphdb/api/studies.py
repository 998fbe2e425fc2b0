"""Running a study file."""

from pathlib import Path
from typing import TYPE_CHECKING, cast

from ...algorithms.errors import InputError
from ..files import StrPath
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd

    from ..database import Database

SPLIT_ABOVE = 500_000


class StudyMethods(Methods):
    def study(
        self,
        path: StrPath,
        *,
        small: bool = False,
        dry_run: bool = False,
        out: StrPath | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
        max_graphs: int | None = None,
        split_above: int = SPLIT_ABOVE,
        replace: bool = False,
    ) -> "pd.DataFrame":
        """Do what a study file declares and the database lacks, and write the study's exports.

        A fault in the file raises before any work starts. A task that fails does not: the result
        has a row for each task and export, with `step`, `run`, `graph`, `options`, `status` and
        `error`. The status is computed, reused, written, empty, failed or skipped.

        Args:
            small: Use the file's small setting.
            dry_run: Change nothing. What a run would do has the status pending.
            out: The folder of the exports. Default: `results/NAME`, or `results/NAME-small`.
            threads: The threads of this machine. Default: all cores.
            scheduler: The address of a Dask scheduler, whose workers then compute.
            max_graphs: The most tasks under way, each with its graph in memory. Default: four for
                each thread, with at most 20 million nodes together.
            split_above: A graph with more nodes gets its flow order from all threads or workers.
            replace: Where an input has changed, drop the old graph with all that builds on it.
                Otherwise it stays, and the new one is named NAME~2.
        """
        import pandas as pd

        from ..studies.document import read_document
        from ..studies.ledger import this_study
        from ..studies.plan import plan_study
        from ..studies.running import dry_run_study, run_study
        from ..studies.task import Session

        if max_graphs is not None and max_graphs < 1:
            raise InputError(f"--max-graphs must be at least 1, not {max_graphs}.")
        store, document = self._store, read_document(Path(path))
        folder = Path("results", document.path.stem + "-small" * small)
        with this_study(store):
            plan = plan_study(store, document, small=small)
            session = Session(store, replace, split_above, {task.graph for task in plan.tasks})
            if dry_run:
                return pd.DataFrame(dry_run_study(session, plan))
            rows = run_study(
                cast("Database", self),
                session,
                document,
                plan,
                small=small,
                folder=folder if out is None else Path(out),
                threads=threads,
                scheduler=scheduler,
                max_graphs=max_graphs,
            )
        return pd.DataFrame(rows)
