"""Each format gives the values back, and text stays text."""

import csv
import json
import shutil
import subprocess
from xml.etree import ElementTree

import duckdb
import pytest
from markdown_it import MarkdownIt

from roadsep.graphdb import Database, RoadsepError
from roadsep.graphdb.publishing import table_files
from roadsep.graphdb.publishing.typeset import column_texts
from support import grid_network, store

NAME = "a_b & 50% {x}"
TEXTS = [
    NAME,
    "[1] *x* _y_ `z` | ~a~ $m$ #1 ^ \\input{f}",
    '<script>alert("1")</script> &amp; ![i](j)',
    "Liège, Łódź -- Þór 東京",
    "}",
]
ROWS = "from (values (1, -0.1::double, 'a,\"b\"\nc', true), (-2, null, null, false)) t(n, x, s, b)"


@pytest.fixture(scope="module")
def base():
    with Database(":memory:") as db:
        store(db, grid_network(2), NAME)
        db.sql('create table texts as select unnest(?) as "a_b <c>", -1234.4 as "sum"', [TEXTS])
        yield db


@pytest.fixture
def export(base, tmp_path):
    def write(query, suffix, **options):
        path = tmp_path / f"table.{suffix}"
        base.export_table(query, path, replace=True, **options)
        return path

    return write


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_machine_formats_keep_every_value(export):
    assert csv_rows(export(ROWS, "csv")) == [
        ["n", "x", "s", "b"],
        ["1", "-0.1", 'a,"b"\nc', "true"],
        ["-2", "", "", "false"],
    ]
    assert json.loads(export(ROWS, "json").read_text()) == [
        {"n": 1, "x": -0.1, "s": 'a,"b"\nc', "b": True},
        {"n": -2, "x": None, "s": None, "b": False},
    ]
    parquet = duckdb.read_parquet(str(export(ROWS, "parquet", columns=["s", "n"])))
    assert parquet.fetchall() == [('a,"b"\nc', 1), (None, -2)]
    assert export(ROWS, "dat", columns=["n", "x", "b"]).read_text() == "n x b\n1 -0.1 1\n-2 nan 0\n"
    assert float(csv_rows(export("select 1 / 3", "csv"))[1][0]) == 1 / 3


def test_json_stays_valid_for_unusual_values(export):
    query = """select 'nan'::double a, 170141183460469231731687303715884105727 a,
        '{"k": [1]}'::json j, map {'m': 'inf'::double} m, date '2020-02-29' d"""
    expected = {"a": None, "a_1": 2**127 - 1, "j": {"k": [1]}, "m": {"m": None}, "d": "2020-02-29"}
    assert json.loads(export(query, "json").read_text()) == [expected]


def test_no_csv_cell_runs_as_a_formula(base, export):
    formulas = ["=1+1", "+1", "-1+cmd|'/c calc'!A0", "@SUM(A1)", "\t=1", "\r=1", " =1", "＝1", "-"]
    harmless = ["-5", "-1.5e-3", "a=b", "x\r=1"]
    base.sql('create or replace table cells as select unnest(?) "=h", -7 n', [formulas + harmless])
    header, *rows = csv_rows(export("cells", "csv"))
    assert header == ["'=h", "n"]
    assert rows == [[text, "-7"] for text in [f"'{text}" for text in formulas] + harmless]


@pytest.mark.parametrize("suffix", ["md", "html"])
def test_markdown_and_html_show_text_as_text(export, suffix):
    text = export("texts", suffix, caption="<i>*c*</i>").read_text("utf-8")
    if suffix == "md":
        text = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(text)
    page = ElementTree.fromstring(f"<div>{text}</div>")
    assert [cell.text for cell in page.iter("th")] == ["a_b <c>", "sum"]
    cells = list(page.iter("td"))
    assert [cell.text for cell in cells[::2]] == TEXTS
    assert (cells[1].text, cells[1].get("style").replace(" ", "")) == ("-1,234", "text-align:right")
    assert "<i>*c*</i>" in "".join(page.itertext())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_and_pgfplots_compile(export, tmp_path):
    export("texts", "tex", caption=NAME, label="tab:texts").rename(tmp_path / "texts.tex")
    export("network_properties", "tex").rename(tmp_path / "graphs.tex")
    export("scaling_fit", "tex").rename(tmp_path / "empty.tex")
    export("select unnest([1e-12, 'inf', 'nan', null]::double[]) as x", "tex")
    export('select *, row_number() over () as "row no" from texts', "dat")
    (tmp_path / "paper.tex").write_text(
        r"""\documentclass{article}\usepackage{booktabs,longtable,pgfplots}\begin{document}
        \input{texts}\input{graphs}\input{empty}\input{table}
        \pgfplotstableread{table.dat}\data\pgfplotstablegetrowsof\data\typeout{ROWS \pgfplotsretval}
        \tikz{\begin{axis}\addplot table[x=row_no, y=sum]{table.dat};\end{axis}}
        \end{document}"""
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1500:]
    assert f"ROWS {len(TEXTS)}" in run.stdout
    assert "tab:texts" in (tmp_path / "paper.aux").read_text()
    assert r"a\_b \& 50\% \{x\} &" in (tmp_path / "graphs.tex").read_text()


@pytest.mark.parametrize(
    ("name", "values", "texts"),
    [
        ("exponent", [0.37021, 0.5, None], ["0.370", "0.500", None]),
        ("mean", [114599.3, 5729.1], ["114,599", "5,729"]),
        ("median", [2.0, 9.5], ["2.0", "9.5"]),
        ("share", [0.5, 0.6, 0.00004], ["0.50000", "0.60000", "0.00004"]),
        ("share_optimal", [1.0, 1.0, 0.9972], ["1.000", "1.000", "0.997"]),
        ("p", [1.64e-20], ["1.64e-20"]),
        ("count", [2**62 + 1, 0], ["4,611,686,018,427,387,905", "0"]),
        ("order_id", [12345], ["12345"]),
        ("x", [-73.987654], ["-73.98765"]),
    ],
)
def test_digits_suit_the_column(name, values, texts):
    assert column_texts(name, values, 3) == texts


@pytest.mark.parametrize("count", [0, 4, 9])
def test_rows_survive_batching(base, export, monkeypatch, count):
    monkeypatch.setattr(table_files, "_BATCH_ROWS", 4)
    query, numbers = f"select range as n from range({count});", list(range(count))
    assert json.loads(export(query, "json").read_text()) == [{"n": n} for n in numbers]
    for suffix in ("csv", "dat"):
        assert export(query, suffix).read_text().split() == ["n", *map(str, numbers)]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "md"])
@pytest.mark.parametrize(
    "query",
    [
        "GRAPHS",
        "range(1)",
        "select 'é;' from graphs; -- all",
        "pivot graphs on name using count(*)",
    ],
)
def test_names_macros_and_queries(base, tmp_path, query, suffix):
    assert base.export_table(query, tmp_path / f"it's [a].{suffix}") == 1


@pytest.mark.parametrize(
    ("query", "name", "options", "message"),
    [
        ("scaling_fits", "t.csv", {}, "Did you mean 'scaling_fit'"),
        ("selec 1", "t.csv", {}, "syntax error"),
        ("delete from graphs", "t.csv", {}, "only reads"),
        ("drop table edges; select 1", "t.csv", {}, "only reads"),
        ("select if(range < 99999, 1, error('late')) from range(100000)", "t.csv", {}, "late"),
        ("graphs", "t.xls", {}, "names no format"),
        ("graphs", "t.csv", {"columns": ["nam"]}, "no column 'nam'"),
        ("graphs", "t.csv", {"caption": "c"}, "has no caption"),
        ("graphs", "t.tex", {"label": "a}b"}, "cannot be a LaTeX label"),
        ("range(50000)", "t.tex", {}, "too many to typeset"),
    ],
)
def test_a_failure_keeps_the_old_file(base, tmp_path, query, name, options, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(RoadsepError, match=message):
        base.export_table(query, tmp_path / name, replace=True, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert len(base.sql("from graphs, edges")) == 4


def test_the_command(cli, tmp_path):
    arguments = ["export", "table", "select 1 / 3 as a, 2 as b", "t.txt", "--format", "markdown"]
    assert cli(*arguments, "--columns", "b, a", "--digits", 2).out == ""
    assert (tmp_path / "t.txt").read_text().splitlines()[2] == "|   2 | 0.33 |"
    assert "--replace" in cli(*arguments, status=1).err
