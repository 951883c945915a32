"""The list of needs holds what the written code uses, and nothing else.

mypy refuses most uses that the list lacks. It cannot refuse a raw field of a packet.
"""

from dataclasses import asdict

from etcs.spec.contract.coded_values import newest_variables
from etcs.spec.contract.needs import onboard_needs

from helpers.needs_in_use import NAMESPACES, names_in_use


def test_every_need_is_used():
    used = names_in_use()
    exact = {*NAMESPACES.values(), "previous"}
    unused = {
        kind: sorted(set(names) - used[kind if kind in exact else "word"])
        for kind, names in asdict(onboard_needs()).items()
    }
    assert {kind: names for kind, names in unused.items() if names} == {}


def test_every_variable_that_the_code_names_is_a_need(spec):
    named = names_in_use()["word"] & newest_variables(spec).keys()
    assert named - set(onboard_needs().variable) == set()
