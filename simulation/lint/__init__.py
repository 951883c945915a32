"""Finds faults in a line's data without driving it."""

from etcs.model.onboard.standard import Standard
from etcs.model.onboard.start import Start
from etcs.simulation.line import Line
from etcs.simulation.lint import coverage, headers, references
from etcs.simulation.lint.findings import Finding, Report
from etcs.simulation.lint.levels import LevelCheck
from etcs.simulation.lint.linking import LinkingCheck
from etcs.simulation.lint.survey import Survey

__all__ = ["Finding", "Report", "lint"]


def lint(standard: Standard, line: Line, start: Start, *, installed: bool = True) -> Report:
    """Check what a train that begins in `start` would be sent along the line.

    Without `installed`, the groups are only passages: nothing is known of them but their telegrams
    and where these were read, and one group may be passed several times.
    """
    survey = Survey(standard, line, start, installed)
    found = [*headers.check(survey), *coverage.check_signals(line)]
    levels, linking = LevelCheck(survey, start), LinkingCheck(survey, start)
    track = coverage.CoverageCheck(survey, start)
    for sent in survey.transmissions:
        found += references.check(survey, sent)
        rejections, taken = levels.check(sent)
        found += [*rejections, *linking.check(sent), *track.check(sent, taken)]
    ordered = sorted(dict.fromkeys(found), key=lambda finding: finding.position)
    return Report(line.name, len(line.groups), len(line.messages), tuple(ordered))
