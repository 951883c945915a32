"""Finds faults in a line's data without driving it."""

from dataclasses import replace

from etcs.model.contract import Level, Standard
from etcs.simulation.lint import coverage, headers, references
from etcs.simulation.lint.findings import Finding, LintReport
from etcs.simulation.lint.levels import LevelCheck
from etcs.simulation.lint.linking import LinkingCheck
from etcs.simulation.lint.steps import handed_over
from etcs.simulation.lint.survey import Survey
from etcs.simulation.scenario import Scenario
from etcs.simulation.trackside import Trackside

__all__ = ["Finding", "LintReport", "lint"]


def lint(standard: Standard, scenario: Scenario, level: Level | None = None) -> LintReport:
    """Check what the line and the steps send to a train. `level` replaces the one it starts in."""
    handed = handed_over(scenario)
    start = replace(scenario.start, level=level or handed.level)
    line = Trackside(standard, scenario.line, 0.0).line
    line = replace(line, messages=(*line.messages, *handed.messages))
    survey = Survey(standard, line, start, handed.groups)
    found = [*headers.check(survey), *coverage.check_signals(line)]
    levels, linking = LevelCheck(survey, start), LinkingCheck(survey, start)
    track = coverage.CoverageCheck(survey, start)
    for sent in survey.transmissions:
        found += references.check(survey, sent)
        rejections, taken = levels.check(sent)
        found += [*rejections, *linking.check(sent), *track.check(sent, taken)]
    ordered = tuple(sorted(dict.fromkeys(found), key=lambda finding: finding.position))
    name = scenario.title or line.name
    return LintReport(name, len(survey.sites), len(line.messages), ordered, handed.unchecked)
