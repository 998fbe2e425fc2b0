import threading

import pytest

from roadsep.algorithms.dissection.team import Team


@pytest.mark.parametrize("threads", [1, 4])
def test_a_step_waits_for_all_jobs_of_the_one_before(threads):
    team, done, seen = Team(threads), [], []

    def task(depth):
        mine = []
        yield [lambda: mine.append(1)] * 5
        seen.append(len(mine))
        yield []
        for _ in range(2 if depth else 0):
            team.spawn(task(depth - 1))
        yield [lambda: done.append(depth)]

    team.run(task(4))
    assert seen == [5] * 31 and len(done) == 31


def test_jobs_of_a_step_run_at_once():
    meeting = threading.Barrier(3, timeout=60)
    Team(3).run(jobs for jobs in [[meeting.wait] * 3])
    assert not meeting.broken


def test_a_failing_job_ends_the_run():
    team = Team(2)
    with pytest.raises(ZeroDivisionError):
        team.run(jobs for jobs in [[lambda: 1 / 0], [pytest.fail]])
    assert team.stop[0]


def test_an_interrupt_raises_the_flag_that_kernels_poll():
    def interrupt():
        raise KeyboardInterrupt

    def spin():
        while not team.stop[0]:
            pause.wait(0.01)

    team, pause = Team(2, interrupt), threading.Event()
    with pytest.raises(KeyboardInterrupt):
        team.run(jobs for jobs in [[spin, spin]])
    assert team.stop[0]
