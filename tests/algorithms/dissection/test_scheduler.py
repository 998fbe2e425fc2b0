import threading

import pytest

from roadsep.algorithms.dissection.scheduler import Scheduler


@pytest.mark.parametrize("threads", [1, 4])
def test_a_step_waits_for_all_jobs_of_the_one_before(threads):
    scheduler, done, seen = Scheduler(threads), [], []

    def task(depth):
        mine = []
        yield [lambda: mine.append(1)] * 5
        seen.append(len(mine))
        yield []
        for _ in range(2 if depth else 0):
            scheduler.spawn(task(depth - 1))
        yield [lambda: done.append(depth)]

    scheduler.run(task(4))
    assert seen == [5] * 31 and len(done) == 31


def test_jobs_of_a_step_run_at_once():
    meeting = threading.Barrier(3, timeout=60)
    Scheduler(3).run(jobs for jobs in [[meeting.wait] * 3])
    assert not meeting.broken


def test_a_failing_job_ends_the_run():
    scheduler = Scheduler(2)
    with pytest.raises(ZeroDivisionError):
        scheduler.run(jobs for jobs in [[lambda: 1 / 0], [pytest.fail]])
    assert scheduler.stop[0]


def test_an_interrupt_raises_the_flag_that_kernels_poll():
    def interrupt():
        raise KeyboardInterrupt

    def spin():
        while not scheduler.stop[0]:
            pause.wait(0.01)

    scheduler, pause = Scheduler(2, interrupt), threading.Event()
    with pytest.raises(KeyboardInterrupt):
        scheduler.run(jobs for jobs in [[spin, spin]])
    assert scheduler.stop[0]
