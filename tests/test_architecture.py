"""Each folder imports only what the architecture allows."""

import ast

import pytest

from helpers.files import ROOT

MAY_IMPORT = {
    "spec": set(),
    "codegen": {"spec"},
    "proofs": {"spec"},
    "conformance": {"spec", "proofs", "model"},
    "model": set(),
    "simulation": {"model"},
}
NOT_IN_THE_MODEL = {"lark", "z3", "os", "sys", "io", "pathlib", "time", "datetime", "random"}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((path, [*node.module.split("."), alias.name]) for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_keeps_to_its_layer(folder):
    ours = [(path, name[1]) for path, name in imports(folder) if name[0] == "etcs"]
    assert ours
    assert [
        (path, name) for path, name in ours if name not in {folder, "support", *MAY_IMPORT[folder]}
    ] == []


def test_the_model_has_no_solver_parser_clock_or_io():
    assert [(path, name) for path, name in imports("model") if name[0] in NOT_IN_THE_MODEL] == []
