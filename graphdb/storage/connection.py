"""Opening a database file: creating it, checking its format, and bringing it up to date."""

import os
import re
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

import duckdb

from ... import sql
from ...algorithms.errors import DatabaseError
from ..files import scratch_folder
from ..reporting import log

Connection = duckdb.DuckDBPyConnection


def connect(path: Path | None, *, read_only: bool) -> Connection:
    """Open the file in the current format. Without a path, the database lives in memory."""
    try:
        if path is None:
            connection = open_duckdb(":memory:")
            _install(connection, sql.table_scripts())
            return connection
        if not path.exists():
            _create_file(path, read_only)
        elif not path.is_file():
            raise DatabaseError(f"{path} is not a file. Give a database with `path`.")
        return _open_current(path, read_only)
    except (duckdb.Error, OSError) as error:
        raise explain(error, path) from error


def open_duckdb(path: Path | str = ":memory:", *, read_only: bool = False) -> Connection:
    """A plain connection that downloads no extension and prints nothing."""
    name = str(path.absolute()) if isinstance(path, Path) else path
    connection = duckdb.connect(name, read_only, {"autoinstall_known_extensions": False})
    connection.execute("set enable_progress_bar = false; set python_enable_replacements = false")
    return connection


def explain(error: Exception, path: Path | None) -> DatabaseError:
    """DuckDB's error in the user's terms."""
    text = str(error).strip()
    if "Could not set lock" in text or "different configuration" in text:
        holder = re.search(r"\(PID (\d+)\)", text)
        who = f"process {holder[1]}" if holder else "another connection"
        return DatabaseError(f"{path} is locked by {who}. Close it or let it finish, then retry.")
    if "not a valid DuckDB database" in text:
        return DatabaseError(f"{path} is not a DuckDB database. Give another file with `path`.")
    if re.search("No space left|File too large|Disk quota exceeded", text):
        return DatabaseError(
            f"The disk is full. {path} holds what it held before; free some space."
        )
    if "read-only mode" in text:
        return DatabaseError(
            f"{path} is open read-only, and this statement would change it. "
            "Use 'roadsep sql --write', or open the Database for writing."
        )
    if isinstance(error, duckdb.OutOfMemoryException):
        return DatabaseError(
            "Out of memory. Use a larger machine, or cut the graph with 'roadsep extract'."
        )
    return DatabaseError(f"{path}: {text}" if path else text)


def _create_file(path: Path, read_only: bool) -> None:
    if read_only:
        raise DatabaseError(
            f"There is no database at {path}. Give its file with `path`, "
            "or start one with 'roadsep ingest' or 'roadsep demo'."
        )
    if not path.parent.is_dir():
        raise DatabaseError(f"The folder {path.parent} does not exist. Create it first.")
    with scratch_folder(path.parent) as folder:
        draft = folder / "draft.duckdb"
        with closing(open_duckdb(draft)) as connection:
            _install(connection, sql.table_scripts())
            connection.execute("checkpoint")
        try:
            # Unlike a rename, a link never replaces a file that another process just made.
            with suppress(FileExistsError):
                os.link(draft, path)
        except OSError:
            draft.rename(path)


def _open_current(path: Path, read_only: bool) -> Connection:
    with path.open("rb") as file:
        # DuckDB would open a CSV or Parquet file as a view in memory, and store nothing.
        if file.read(12)[8:] != b"DUCK":
            raise DatabaseError(f"{path} is not a DuckDB database. Give another file with `path`.")
    connection = open_duckdb(path, read_only=read_only)
    try:
        meta = _read_meta(connection, path)
        version = int(meta["format_version"])
        if version > sql.FORMAT_VERSION:
            raise DatabaseError(
                f"{path} has format version {version}, and this roadsep reads up to version "
                f"{sql.FORMAT_VERSION}. Upgrade roadsep to open it."
            )
        if version < sql.FORMAT_VERSION and read_only:
            connection.close()
            _open_current(path, read_only=False).close()
            return _open_current(path, read_only=True)
        if version < sql.FORMAT_VERSION:
            log.info("Upgrading %s from format %d to %d.", path, version, sql.FORMAT_VERSION)
        if version < sql.FORMAT_VERSION or meta.get("views_digest") != sql.views_digest():
            migrations = map(sql.migration_script, range(version + 1, sql.FORMAT_VERSION + 1))
            _shadow_views(connection) if read_only else _install(connection, migrations)
    except BaseException:
        connection.close()
        raise
    return connection


def _read_meta(connection: Connection, path: Path) -> dict[str, str]:
    meta: dict[str, str] = {}
    with suppress(duckdb.CatalogException, duckdb.BinderException):
        meta = dict(connection.execute("select key, value from meta").fetchall())
    if not str(meta.get("format_version")).isdecimal():
        raise DatabaseError(f"{path} is not a roadsep database. Give another file with `path`.")
    return meta


def _install(connection: Connection, scripts: Iterable[str]) -> None:
    """Run the scripts that make or migrate the tables, and write the views, all or nothing."""
    connection.begin()
    for script in (*scripts, *sql.view_scripts().values()):
        connection.execute(script)
    ours = {*sql.table_names(), *sql.view_scripts()}
    uncommented = connection.execute(
        "select table_name, column_name from duckdb_columns() "
        "where comment is null and database_name = current_database() and not internal"
    ).fetchall()
    for table, column in uncommented:
        if table in ours and column in sql.COMMON_COLUMNS:
            comment = sql.COMMON_COLUMNS[column].replace("'", "''")
            connection.execute(f"comment on column {table}.{column} is '{comment}'")
    connection.execute(
        "insert or replace into meta values "
        f"('format_version', '{sql.FORMAT_VERSION}'), ('views_digest', '{sql.views_digest()}')"
    )
    connection.commit()


def _shadow_views(connection: Connection) -> None:
    """Give a reader this release's views without writing to the file."""
    for script in sql.view_scripts().values():
        connection.execute(script.replace("create or replace ", "create or replace temp "))
