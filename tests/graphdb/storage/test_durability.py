import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from roadsep.graphdb import Database
from support import grid_network, run_process, store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals and file limits")

OLD = {"g": (16, ["old"])}
COMMANDS = {
    "generate square --nodes 2500 --name g --replace": {"g": (2500, [])},
    "order g --from ../new.txt": {"g": (16, ["old", "new"])},
    "drop g": {},
    "compact": OLD,
}
ENDINGS = {"kill": -signal.SIGKILL, "interrupt": 130, "full": 1}


@pytest.fixture
def filled(db_path):
    with Database(db_path) as db:
        store(db, grid_network(4))
        db.order("g", from_array=range(16), name="old")
        db.export_order("g", db_path.with_name("new.txt"))
    return db_path


def contents(path):
    with Database(path) as db:
        assert db.verify() == []
        return {g.name: (g.node_count, [o.name for o in db.orders(g.name)]) for g in db.list()}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_disaster_during_a_write_leaves_the_old_state_or_the_whole_new_one(filled, command):
    moment = "swap" if command == "compact" else 3
    disasters = [("kill", moment), ("interrupt", moment), ("full", 300)]
    disasters += [("kill", "commit"), ("full", 600_000)] * command.startswith("generate")
    program = [sys.executable, Path(__file__).with_name("disasters.py"), filled]
    arguments = [json.dumps(disasters), *command.split()]
    statuses = json.loads(subprocess.check_output([*program, *arguments], timeout=300))
    assert statuses[:3] == list(ENDINGS.values())
    for run, ((kind, amount), status) in enumerate(zip(disasters, statuses, strict=True)):
        folder = filled.with_name(str(run))
        messages = (folder / "messages").read_text()
        assert "Traceback" not in messages
        assert ("disk is full" in messages) == (status == 1)
        allowed = [COMMANDS[command]] if status == 0 else [OLD]
        allowed += [COMMANDS[command]] * (amount == "commit")
        assert contents(folder / filled.name) in allowed
        assert kind == "kill" or not list(folder.glob(".roadsep-*"))
    if command == "compact":
        with Database(filled.with_name("0") / filled.name) as db:
            db.compact()
        assert not list(filled.with_name("0").glob(".roadsep-*"))


def test_a_writer_locks_others_out_and_readers_share(filled):
    with Database(filled):
        locked = run_process("list", "--db", filled)
    assert locked.returncode == 1 and locked.stderr.count("\n") == 1
    assert f"locked by process {os.getpid()}" in locked.stderr
    with Database(filled, read_only=True):
        assert run_process("show", "g", "--db", filled).returncode == 0
        assert "locked" in run_process("drop", "g", "--db", filled).stderr
    assert contents(filled) == OLD


def test_ctrl_c_stops_a_library_that_holds_the_interpreter(filled):
    pytest.importorskip("kahip")
    with Database(filled) as db:
        store(db, grid_network(250), "large")
    command = [sys.executable, "-m", "roadsep.cli", "order", "large", "--method", "kahip"]
    # A background job starts with SIGINT ignored, and would hand that on. A handler is not.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([*command, "--db", filled], stderr=subprocess.PIPE, text=True)
    signal.signal(signal.SIGINT, inherited)
    with process:
        assert "Ordering" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Interrupted" in process.stderr.read()
    assert process.returncode == 130
    with Database(filled) as db:
        assert db.orders("large") == []
