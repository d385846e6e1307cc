import subprocess
import sys
import threading

import pytest

from core.jobs import kernel_modules
from core.search import warm_up
from core.search.background import Background
from core.search.pace import Stretch
from core.search.run import Run
from core.search.solve_queue import SolveQueue
from tests.support.commands import ROOT


@pytest.mark.parametrize("iterations", [1, 7, 100, 1_234_567])
def test_a_stretch_takes_exactly_its_steps(iterations):
    slices = list(Stretch(Run(iterations=iterations), 1).slices())
    assert sum(steps for _, steps in slices) == iterations
    assert slices == sorted(slices, key=lambda piece: piece[0])


def test_a_stopped_stretch_ends_after_one_slice():
    run = Run(seconds=600)
    run.stop()
    assert len(list(Stretch(run, 1).slices())) == 1


def test_a_part_stops_with_its_run():
    run = Run()
    part = run.part(seconds=600)
    assert not part.over
    run.stop()
    assert part.over


def test_an_error_in_the_background_reaches_whoever_waits():
    work = Background(lambda _: 1 / 0, Run())
    assert work.wait(60)
    with pytest.raises(ZeroDivisionError):
        work.result()


@pytest.mark.parametrize(
    ("offered", "is_finishing", "result"),
    [("so far", False, "SO FAR"), ("", False, "NOTHING"), ("so far", True, "finished")],
)
def test_a_solver_that_is_deaf_to_stop_is_left_behind(monkeypatch, offered, is_finishing, result):
    monkeypatch.setattr("core.search.background.GRACE_SECONDS", -1)
    begun, released = threading.Event(), threading.Event()

    def slow(run):
        run.incumbent.prepare(str.upper, "nothing")
        if offered:
            run.offer(offered)
        run.incumbent.is_finishing = is_finishing
        begun.set()
        released.wait()
        return "finished"

    work = Background(slow, Run())
    assert begun.wait(60)
    assert not work.wait()
    work.run.stop()
    assert work.wait() != is_finishing
    released.set()
    assert work.result() == result


def test_solves_take_turns_in_order_and_a_stopped_one_does_not_wait():
    queue, released, order = SolveQueue(), threading.Event(), []

    def work(name):
        return lambda _: (name == "first" and released.wait(), order.append(name))

    works = [Background(work(name), Run(5), queue) for name in ("first", "second", "third", "last")]
    assert [each.ahead for each in works] == [0, 1, 2, 3]
    works[2].run.stop()
    assert works[2].wait(60)
    assert (order, works[3].ahead) == (["third"], 2)
    released.set()
    assert all(each.wait(60) for each in works)
    assert order == ["third", "first", "second", "last"]


def test_compiling_ahead_covers_every_module_with_kernels():
    with_kernels = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in ROOT.glob("core/**/*.py")
        if "\ndef warm_up(" in path.read_text("utf-8")
    }
    assert set(kernel_modules()) == with_kernels
    for thread in warm_up.compile_ahead(kernel_modules()):
        thread.join()
    assert [module for module in with_kernels if warm_up._start_compiling(module)] == []


def test_a_schedule_needs_no_kernel_beyond_those_that_its_warm_ups_load():
    script = """
import core, numba
from core.schedule.planner import KERNELS
from core.search.run import Run
from core.search.warm_up import load_kernels

assert load_kernels(KERNELS, Run())
numba.core.dispatcher.Dispatcher.compile = lambda self, _: 1 / 0
print(len(core.solve(core.load_scenario("turin"), "schedule", iterations=20).routes))
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"5"
