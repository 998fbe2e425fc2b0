"""The references are current, and the docs' queries run."""

import re
import runpy

import duckdb
import pytest

from support import ROOT

DOCS = ROOT / "docs"


def queries(page):
    found = re.findall(r"```sql\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)
    return [pytest.param(query, id=f"{page}-{number}") for number, query in enumerate(found, 1)]


def test_the_references_are_not_stale():
    pages = runpy.run_path(str(DOCS / "generate.py"))["pages"]()
    stale = [name for name, text in pages.items() if (DOCS / name).read_text("utf-8") != text]
    assert not stale, "Run: python docs/generate.py"


@pytest.mark.parametrize("query", [*queries("cookbook.md"), *queries("statistics.md")])
def test_each_query_gives_rows_in_plain_duckdb(atlas_path, query):
    with duckdb.connect(atlas_path, read_only=True) as connection:
        assert connection.execute(query.replace("'NY'", "'town'")).fetchall()
