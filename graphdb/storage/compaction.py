"""Giving free space back: the database is copied into a new file, which then takes its place."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from ...algorithms.errors import DatabaseError
from ..files import scratch_folder
from .connection import connect
from .queries import literal, quoted
from .store import Store

_COPY = "roadsep compact copy"


def compact(store: Store) -> tuple[int, int]:
    """The file's size in bytes, before and after. Until the final rename the old file stands."""
    store.check_writable()
    if store.path is None:
        raise DatabaseError("A database in memory has no file to compact.")
    if store.value("from duckdb_connection_count()") > 1:
        raise DatabaseError(
            f"{store.path} is open twice in this process. Close the other Database, then retry."
        )
    source, file = store.rows(
        "select database_name, path from duckdb_databases() "
        "where database_name = current_database()"
    )[0]
    path = Path(file).resolve()
    # This empties the write-ahead log, which must never meet the new file.
    store.execute("checkpoint")
    before = path.stat().st_size
    with scratch_folder(path.parent, key=path.name) as folder, store.stage("Compacting"):
        draft = folder / "draft.duckdb"
        try:
            _copy(store, source, draft)
            shutil.copymode(path, draft)
            _swap(store, draft, path)
        finally:
            store.close()
            store.connection = connect(path, read_only=False)
    return before, path.stat().st_size


def _copy(store: Store, source: str, draft: Path) -> None:
    store.execute(f"attach {literal(str(draft))} as {quoted(_COPY)}")
    store.execute(f"copy from database {quoted(source)} to {quoted(_COPY)}")
    store.execute(f"checkpoint {quoted(_COPY)}")
    if _row_counts(store, source) != _row_counts(store, _COPY):
        raise DatabaseError(f"The copy of {store.path} is incomplete, so the file stays as it is.")


def _row_counts(store: Store, database: str) -> dict[tuple[str, str], int]:
    query = "select schema_name, table_name from duckdb_tables() where database_name = ?"
    return {
        table: store.value(f"select count(*) from {'.'.join(map(quoted, [database, *table]))}")
        for table in store.rows(query, [database])
    }


def _swap(store: Store, draft: Path, path: Path) -> None:
    """Both files stay locked across the rename, so that no other process writes to the old one."""
    if os.name == "nt":
        # Windows renames no open file.
        store.close()
    draft.replace(path)
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
