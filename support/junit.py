"""JUnit XML, for continuous integration."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree import ElementTree

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class JunitCase:
    """One test case. `outcome` is empty if it passed, or else failure, error or skipped."""

    group: str
    name: str
    outcome: str = ""
    message: str = ""
    text: str = ""
    output: str = ""
    """What the case has to say whatever its outcome, such as warnings."""


def fit_for_xml(text: str) -> str:
    """Put U+FFFD in place of each character that XML forbids."""
    return _NOT_XML.sub("\ufffd", text)


def junit_xml(name: str, cases: Sequence[JunitCase]) -> str:
    """Write the cases as one test suite. A character that XML forbids becomes U+FFFD."""
    totals = {"failures": "failure", "errors": "error", "skipped": "skipped"}
    counts = {key: str(sum(case.outcome == kind for case in cases)) for key, kind in totals.items()}
    counts |= {"name": fit_for_xml(name), "tests": str(len(cases))}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts)
    for case in cases:
        element = ElementTree.SubElement(
            suite, "testcase", classname=fit_for_xml(case.group), name=fit_for_xml(case.name)
        )
        if case.outcome:
            ElementTree.SubElement(
                element, case.outcome, message=fit_for_xml(case.message)
            ).text = fit_for_xml(case.text)
        if case.output:
            ElementTree.SubElement(element, "system-out").text = fit_for_xml(case.output)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=True) + "\n"
