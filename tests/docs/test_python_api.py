import inspect
import re

from roadsep import graphdb
from support import ROOT

DOCS = ROOT / "docs"
MANUAL = (DOCS / "python.md").read_text("utf-8")
METHODS = {
    name: method
    for name, method in inspect.getmembers(graphdb.Database, inspect.isfunction)
    if not name.startswith("_")
}


def test_the_manual_names_all_that_is_public():
    assert [name for name in METHODS if f"`{name}(" not in MANUAL] == []
    for name in graphdb.__all__:
        assert getattr(graphdb, name).__name__ == name and f"`{name}`" in MANUAL
    assert not hasattr(graphdb, "Store")


def test_the_manual_gives_each_method_its_own_arguments():
    for name, arguments in re.findall(r"`(\w+)\(([\w, ]*)\)`", MANUAL):
        if name != "edges":
            given = re.findall(r"\w+", arguments)
            assert list(inspect.signature(METHODS[name]).parameters)[1:][: len(given)] == given


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.basicConfig", lambda **options: None)
    exec("".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)), {})
    [query] = re.findall(r"```sql\n(.*?)```", (DOCS / "hierarchy.md").read_text("utf-8"), re.DOTALL)
    with graphdb.Database("roads.duckdb") as db:
        assert [order.name for order in db.orders("model")] == ["flow-fast", "median"]
        top = db.sql("from separators where order_id = 1 and separator_id = 0")
        assert len(db.sql(query)) == top.separator_size[0]
