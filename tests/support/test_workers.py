"""Worker processes keep the order of their tasks, report every failure, and never linger."""

import multiprocessing
import os
import sys
import time

import pytest

from etcs.support.diagnostics import InputError, input_error
from etcs.support.workers import results_as_they_end, results_in_order

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they need forked workers")


def act(task):
    seconds, deed = task
    time.sleep(seconds)
    if deed == "die":
        os._exit(9)
    if deed.startswith("refuse"):
        raise input_error("a.toml", "value", deed)
    return os.getpid() if deed == "pid" else deed


@pytest.fixture(autouse=True)
def no_worker_is_left():
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize("workers", [1, 2, 9])
def test_results_and_progress_follow_the_order_of_the_tasks(workers):
    shown = []
    tasks = [(0.1, "a"), (0, "b"), (0, "c")]
    assert results_in_order(act, tasks, workers, lambda *it: shown.append(it)) == ["a", "b", "c"]
    assert shown == [(1, 3), (2, 3), (3, 3)]


def test_workers_are_used_again_and_a_single_one_is_this_process():
    tasks = [(0, "pid")] * 6
    assert len(set(results_in_order(act, tasks, 2)) - {os.getpid()}) == 2
    assert set(results_in_order(act, tasks, 1)) == {os.getpid()}


def test_an_isolated_worker_shares_no_state(monkeypatch):
    monkeypatch.setattr(sys, "marked", True, raising=False)
    assert results_in_order(eval, ["hasattr(__import__('sys'), 'marked')"], 1, isolated=True) == [
        False
    ]


def test_the_first_faulty_task_gives_the_error_and_the_rest_are_ended():
    with pytest.raises(InputError) as raised:
        results_in_order(act, [(0.2, "refuse 1"), (0, "refuse 2"), (600, "slow")], 2)
    assert str(raised.value) == "a.toml: error: refuse 1 [value]"


def test_a_killed_worker_is_an_error():
    with pytest.raises(ChildProcessError) as raised:
        results_in_order(act, [(600, "slow"), (0, "die")], 2)
    assert raised.value.strerror == "a worker process was killed, perhaps out of memory"


def test_each_task_can_have_a_process_of_its_own():
    assert len({pid for _, pid in results_as_they_end(act, [(0, "pid")] * 5, 2, 600)}) == 5


def test_a_task_that_dies_is_left_out_and_the_others_go_on():
    tasks = [(0, "die"), (0, "b"), (0, "die"), (0, "d")]
    assert dict(results_as_they_end(act, tasks, 2, 600)) == {1: "b", 3: "d"}


def test_silence_ends_the_tasks():
    assert list(results_as_they_end(act, [(600, "slow")] * 3, 2, 0.1)) == []
