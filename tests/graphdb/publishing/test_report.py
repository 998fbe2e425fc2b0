"""The report, as Chromium shows it."""

import html
import re
import shlex

import pytest
from browser import CHROMIUM, visit

from roadsep.graphdb import RoadsepError
from support import grid_network, store

HOSTILE = "<img src=x onerror=alert(1)> $a_b$"
TITLE = "</title><script>alert('$title')</script>"
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not installed")

FACTS = """({
    title: document.title,
    text: document.body.innerText,
    headings: [...document.querySelectorAll('h2')].map(heading => heading.textContent),
    images: [...document.images].map(image => image.naturalWidth > 0 && image.alt.length > 0),
    figures: document.querySelectorAll('figure').length,
    scripts: document.scripts.length,
    deadLinks: [...document.links].filter(link => !document.querySelector(link.hash)).length,
    overflows: document.documentElement.scrollWidth > innerWidth,
})"""


@pytest.fixture(scope="module")
def page(atlas, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    atlas.report(path, graphs=["town", HOSTILE, "no positions", "empty", "grid"], title=TITLE)
    return path


def shown(page, summary):
    codes = re.findall(
        f"<summary>{summary}</summary><pre>(.*?)</pre>", page.read_text("utf-8"), re.S
    )
    return [html.unescape(code) for code in codes]


@needs_chromium
def test_the_page_loads_offline_on_a_phone_and_shows_names_as_text(page):
    facts, requests, console = visit(page, FACTS, width=390)
    assert (requests, console) == ([], [])
    assert facts["title"] == TITLE
    assert {"Summary", "Countries", "town", HOSTILE, "Data", "Method"} <= set(facts["headings"])
    assert facts["images"] == [True] * facts["figures"]
    assert facts["figures"] >= 8
    assert (facts["scripts"], facts["deadLinks"], facts["overflows"]) == (0, 0, False)
    for text in (
        "<b>'SE'</b>",
        "© The $ town's <surveyors>",
        "has no coordinates",
        "too few pieces",
    ):
        assert text in facts["text"]


@needs_chromium
def test_the_browser_would_notice_a_request_and_an_error(tmp_path):
    faulty = tmp_path / "faulty.html"
    faulty.write_text('<img src="missing.png"><script>undefinedName</script>')
    _, requests, console = visit(faulty, "0")
    assert requests == [(tmp_path / "missing.png").as_uri()]
    assert "undefinedName" in str(console)


def test_each_table_has_sql_that_gives_its_rows(atlas, page):
    bodies = re.findall("<tbody>(.*?)</tbody>", page.read_text("utf-8"), re.S)
    rows = [len(atlas.sql(query)) for query in shown(page, "SQL")]
    assert rows == [body.count("<tr>") for body in bodies]
    exponent = atlas.sql("from scaling_fit where graph = 'town' and method = 'flow'")["exponent"][0]
    assert f">{exponent:.3f}<" in bodies[0]


def test_a_figures_command_draws_it_again(page, atlas_path, cli):
    command = next(code for code in shown(page, "Command") if HOSTILE in code and " map " in code)
    caption = cli(*shlex.split(command)[1:], "--db", atlas_path).out
    assert html.escape(caption.strip()) in page.read_text("utf-8")


def test_refusals_write_nothing(db, tmp_path):
    with pytest.raises(RoadsepError, match="no graphs yet"):
        db.report(tmp_path / "out.html")
    store(db, grid_network(2))
    with pytest.raises(RoadsepError, match="web page"):
        db.report(tmp_path / "out.pdf")
    with pytest.raises(RoadsepError, match="no graph named"):
        db.report(tmp_path / "out.html", graphs="h")
    assert not list(tmp_path.glob("out*"))
    db.report(tmp_path / "out.html")
    with pytest.raises(RoadsepError, match="replace=True"):
        db.report(tmp_path / "out.html")
