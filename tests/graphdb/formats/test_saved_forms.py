"""A file as people really save it gives the same graph as a clean one."""

import bz2
import codecs
import gzip
import lzma
import re

import numpy as np
import pytest
from samples import FILES, arcs, assert_is_sample

from roadsep.graphdb import InputError
from roadsep.graphdb.formats.cells import Cells

FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip("\n"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n") + " \n",
    "padded lines": lambda text: text.replace("\n", " \t\n"),
    "gz": lambda text: gzip.compress(text.encode("utf-16")),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
LINE_FORMS = {
    "capitals": str.upper,
    "title": lambda text: "Roads of the city centre\n\n" + text,
    "tabs": lambda text: re.sub("[ ,]", "\t", text).replace("Rue\tde\t", "Rue de "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("format", FILES)
def test_encodings_line_ends_and_compression(read, format, form):
    assert_is_sample(read({name: FORMS[form](text) for name, text in FILES[format].items()}))


@pytest.mark.parametrize("form", LINE_FORMS)
@pytest.mark.parametrize("format", [format for format in FILES if format != "graphml"])
def test_spellings(read, format, form):
    assert_is_sample(read({name: LINE_FORMS[form](text) for name, text in FILES[format].items()}))


@pytest.mark.parametrize("format", FILES)
def test_companions_in_any_case_and_compression(read, format):
    files = {f"{name.upper()}.gz": gzip.compress(t.encode()) for name, t in FILES[format].items()}
    assert_is_sample(read(files))


@pytest.mark.parametrize("name", ["network", "network.txt"])
@pytest.mark.parametrize("format", [format for format in FILES if format != "cedge"])
def test_the_content_tells_the_format(read, save, format, name):
    main, *others = FILES[format].values()
    coordinates = save({"other": others[0]}) if others else None
    assert_is_sample(read({name: main}, coordinates=coordinates))


@pytest.mark.parametrize(
    "text",
    [
        "u;v;length\n1;2;1234,5\n2;3;7\n",
        "u;v;length\n1;2;1.234,5\n2;3;7\n",
        "u;v;length\n1;2;1\xa0234,5\n2;3;7\n",
        'u,v,length\n1,2,"1,234.5"\n2,3,7\n',
        '"u","v","length"\n"1","2","1234.5"\n"2","3","7"\n',
        "sep=;\nu;v;length\n1;2;1234,5\n2;3;7\n;;\n",
        "Edges,,\nExported 2024-01-02,,\n,,\nu,v,length\n1,2,1234.5\n,,\n2,3,7\n",
        "U , V , Length ,\n1.0, 2.0, 1.2345E+03,\n2.0, 3.0, 7,\n",
        "u|v|length\n1|2|1234.5\nu|v|length\n2|3|7\n",
        "# A road network\n# u v length\n1 2 1234.5\n# halfway\n2   3\t7\n",
        'name,v,u,length\n"High St,\n""north""",2,1,1234.5\nx,3,2,7\n',
        "from node id\tto node id\tlength\n1\t2\t1234.5\n2\t3\t7\n",
        ",u,v,length\n0,1,2,1234.5\n1,2,3,7\n",
        "1,2,1234.5\n2,3,7\n",
        "1;2;1234,5\n2;3;7\n",
        "1 2 1234,5\n2 3 7\n",
        "1\t2\t1234.5\tRoute 66\n2\t3\t7\tRoute 9\n",
    ],
)
def test_tables_from_spreadsheets_and_editors(read, text):
    assert arcs(read({"g.csv": text})) == [(1, 2, 1234.5), (2, 3, 7)]


def test_numbers_that_look_like_grouped_thousands_between_spaces(read):
    network = read({"g.txt": "101 102 803,25\n102 103 120,5\n"})
    assert arcs(network) == [(101, 102, 803.25), (102, 103, 120.5)]


@pytest.mark.parametrize("text", ['u,v,length\n1,2,"1,234"\n', "u;v;length\n1;2;1.234\n"])
def test_an_unclear_decimal_mark_is_asked_for(read, refusal, text):
    assert re.match(r"g.csv, line 2: .*1.234.*`decimal=", refusal({"g.csv": text}))
    weights = {read({"g.csv": text}, decimal=mark).weights["length"][0] for mark in ".,"}
    assert weights == {1.234, 1234}


def test_mixed_decimal_marks_are_refused(refusal):
    assert "line 4: 'length' is '2.5'" in refusal(
        {"g.csv": "u;v;length\n1;2;1,5\n2;3;3,5\n3;4;2.5"}
    )


def test_a_guessed_code_page_is_announced_and_another_can_be_named(read, caplog):
    assert arcs(read({"g.csv": "from,to\nKöln,Lüttich\n".encode("cp1252")})) == [
        ("Köln", "Lüttich")
    ]
    assert "line 2: the text is not UTF-8" in caplog.text
    russian = {"g.csv": "from,to\nМосква,Тверь\n".encode("cp1251")}
    assert arcs(read(russian, encoding="cp1251")) == [("Москва", "Тверь")]


def test_padding_and_loose_accents_leave_an_id_the_same(read):
    assert read({"g.csv": "from,to\nKöln,Bonn\nKo\u0308ln,\xa0Bonn \n"}).node_count == 2


@pytest.mark.parametrize("other", ["MAIN ST", "Main St.", "Main\xa0St"])
def test_ids_that_look_alike_are_pointed_out(read, caplog, other):
    assert read({"g.csv": f"from,to\nMain St,Ring\n{other},Ring\n"}).node_count == 3
    assert "line 3" in caplog.text and "are different nodes" in caplog.text


def test_a_row_that_is_commented_out_is_counted(read, caplog):
    assert arcs(read({"g.csv": "u,v\n1,2\n#2,3\n3,4\n"})) == [(1, 2), (3, 4)]
    assert "line 3: a full row is skipped as a comment (1 in all)" in caplog.text


def _cells(strings):
    return Cells.of(strings, lambda row, problem: InputError(problem), ".")


@pytest.mark.nojit
def test_numbers_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(1)
    values = (rng.standard_normal(1000) * 10.0 ** rng.integers(-25, 25, 1000)).tolist()
    strings = [form.format(v) for v in values for form in ("{!r}", "{:.6f}", "{:.17e}", "{:.0f}")]
    strings += ["9007199254740993", "900719925474099.3", "4503599627370496.5", "1e400", "5e-324"]
    assert _cells(strings).numbers("it").tolist() == [float(string) for string in strings]


@pytest.mark.nojit
@pytest.mark.parametrize("largest", [10**18 - 1, 2**63 - 1])
def test_integers_are_exact(largest):
    numbers = [0, -1, 10, 2**53 + 1, largest, -largest]
    assert _cells(list(map(str, numbers))).integer_ids().tolist() == numbers
    for other in (str(2**63), "007", "-0", "+1", "-", "1.5"):
        assert _cells(["1", other]).integer_ids() is None
