"""The study files that come with roadsep, and the example in the docs."""

import re

import pytest
from study_support import statuses, write_study

from support import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("studies/*.toml")), ids=lambda path: path.stem)
def test_the_small_setting_runs(path, db, tmp_path, request):
    if "$ROADSEP_TEST_DATA" in path.read_text():
        request.getfixturevalue("data")
    frame = db.study(path, small=True, out=tmp_path)
    assert statuses(frame).keys() <= {"computed", "reused", "written"}, frame["error"].dropna()
    files = [tmp_path / options["file"] for options in frame[frame["step"] == "exports"]["options"]]
    assert files
    for file in files:
        header_lines = {".md": 2, ".csv": 1}.get(file.suffix, 0)
        assert len(file.read_bytes().splitlines()) > header_lines, file.name


def test_the_documented_example_is_valid(db, tmp_path):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/studies.md").read_text(), re.DOTALL)[1]
    frame = db.study(write_study(tmp_path, text), dry_run=True)
    assert frame[frame["status"] == "pending"]["run"].value_counts()["cch"] == 6
