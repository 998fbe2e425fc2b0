"""The tables of each released format, as DuckDB itself writes them out, in `schemas/N.sql`.

Run this file to pin the present format. A format that has been released is never pinned again.
"""

from pathlib import Path

from roadsep import sql
from roadsep.graphdb import Database

FOLDER = Path(__file__).with_name("schemas")


def tables_of(db):
    statements = db.sql("select sql from duckdb_tables() order by table_name").sql
    return "".join(f"{statement}\n" for statement in statements)


if __name__ == "__main__":
    with Database(":memory:") as database:
        FOLDER.mkdir(exist_ok=True)
        (FOLDER / f"{sql.FORMAT_VERSION}.sql").write_text(tables_of(database))
