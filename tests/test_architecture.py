"""The import contracts that `make lint` checks do refuse the imports that they forbid."""

import shutil
import subprocess
import sys

import pytest

from helpers.files import ROOT

FOLDERS = ("etcs", "support", "spec", "codegen", "proofs", "conformance", "model", "simulation")
FORBIDDEN = [
    ("support", "etcs.spec.baselines"),
    ("spec", "etcs.proofs.report"),
    ("codegen", "etcs.proofs.report"),
    ("codegen", "etcs.model.units"),
    ("proofs", "etcs.model.units"),
    ("conformance", "etcs.testing"),
    ("simulation", "etcs.spec.baselines"),
    ("simulation", "etcs.codegen.loader"),
    ("model", "etcs.support.diagnostics"),
    ("model", "etcs.simulation.player"),
    *(("model", name) for name in ("lark", "z3", "os", "pathlib", "time", "random")),
]
FORMS = {
    "plain": "import {}\n",
    "for_types": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import {}\n",
    "in_function": "def late():\n    import {}\n",
}


def check(root):
    command = [sys.executable, ROOT / ".ci/layers.py", root]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, " ".join((done.stdout + done.stderr).split())


@pytest.fixture
def checkout(tmp_path):
    for folder in FOLDERS:
        ignored = shutil.ignore_patterns("__pycache__", "srs")
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=ignored)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return tmp_path


def test_the_project_keeps_its_contracts():
    status, said = check(ROOT)
    assert status == 0, said


@pytest.mark.parametrize("form", FORMS)
def test_each_forbidden_import_is_named(checkout, form):
    for number, (folder, module) in enumerate(FORBIDDEN):
        (checkout / folder / f"seeded_{number}.py").write_text(FORMS[form].format(module))
    status, said = check(checkout)
    imports = [f"etcs.{it}.seeded_{n} -> {module} " for n, (it, module) in enumerate(FORBIDDEN)]
    assert (status, [each for each in imports if each not in said]) == (1, [])


def test_a_cycle_behind_type_checking_is_refused(checkout):
    (checkout / "support/hen.py").write_text(FORMS["plain"].format("etcs.support.egg"))
    (checkout / "support/egg.py").write_text(FORMS["for_types"].format("etcs.support.hen"))
    status, said = check(checkout)
    assert (status, "No cycles are allowed in etcs.support." in said) == (1, True)
