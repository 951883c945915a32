"""Loading the generated Python of a baseline or of an edited spec."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import etcs
from etcs.codegen.loader import codec_of, load_module, load_package
from etcs.model.generated import v4_0_0
from etcs.onboard import Inputs, OnBoard, standard_of


@pytest.fixture
def edited(tmp_path, request):
    """A copy of 4.0.0 with a digest of its own."""
    etcs.init(tmp_path / "spec")
    with (tmp_path / "spec/cycle.etcs").open("a") as file:
        file.write(f"\n# {request.node.name}\n")
    return tmp_path / "spec"


def test_a_baseline_gives_its_committed_package_without_lark_or_z3():
    assert load_package("4.0.0") is v4_0_0
    program = (
        "import sys; from etcs.codegen.loader import codec_of; codec_of('4.0.0');"
        "sys.exit(bool({'lark', 'z3'} & sys.modules.keys()))"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_only_the_part_that_is_asked_for_is_generated_and_ruff_is_not_run(edited, monkeypatch):
    monkeypatch.delattr("etcs.codegen.python.logic.modules")
    monkeypatch.delattr("etcs.codegen.python.codec.modules")
    monkeypatch.delattr("subprocess.run")
    assert "curves" in load_module(load_package(edited), "braking").PARTS


def test_a_part_that_the_spec_lacks_is_refused():
    with pytest.raises(etcs.InputError) as raised:
        codec_of("3.6.0")
    assert [d.message for d in raised.value.diagnostics] == ["this spec has no telegram layouts"]


def test_an_onboard_on_an_edited_spec_is_copied_pickled_and_sent_to_a_worker(edited):
    onboard, inputs = OnBoard(standard=standard_of(edited)), Inputs(time=0.0)
    clones = [copy.deepcopy(onboard), pickle.loads(pickle.dumps(onboard))]
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        in_worker = pool.submit(onboard.step, inputs).result()
    assert [clone.step(inputs) for clone in clones] == [in_worker] * 2
    assert onboard.step(inputs) == in_worker
