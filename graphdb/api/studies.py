"""Running a study file."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..files import StrPath
from ..options import takes
from ..studies.options import SPLIT_ABOVE, StudyOptions
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd


class StudyMethods(Methods):
    @takes(StudyOptions)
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
        `error`. The status is computed, reused, written, empty, failed or skipped; in a dry run
        also pending.
        """
        import pandas as pd

        from ..studies.running import run_study

        options = StudyOptions.among(locals())
        return pd.DataFrame(run_study(self._store, Path(path), options))
