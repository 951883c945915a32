"""mypy cannot check what the model calls in `standard.rules` and `standard.tables`."""

import ast
import inspect
from pathlib import Path

import pytest

from etcs.model import onboard
from etcs.model.onboard.standard import Standard

MODEL = Path(onboard.__file__).parent.parent


def calls(module):
    for path in MODEL.glob("*/*.py"):
        text = path.read_text()
        for node in ast.walk(ast.parse(text)) if f"standard.{module}" in text else ():
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                owner = node.func.value
                if getattr(owner, "attr", getattr(owner, "id", None)) == module:
                    yield node


@pytest.mark.parametrize("module", ["rules", "tables"])
def test_each_call_fits_a_generated_function(module):
    generated = getattr(Standard(), module)
    found = list(calls(module))
    assert found
    for call in found:
        inspect.signature(getattr(generated, call.func.attr)).bind(*call.args)
