"""Assesses a case under each of its rule sets."""

from collections.abc import Iterator

from station.exposure.doubts import UNBOUNDED
from station.exposure.grading import Grader
from station.exposure.group_results import group_results
from station.exposure.headroom import headroom
from station.exposure.model import Assessment, Case, Headroom, Result, Summary, Verdict
from station.exposure.power import Channels
from station.exposure.results import radio_results
from station.exposure.rules.registry import RULE_SETS
from station.exposure.rules.terms import Grade
from station.exposure.validation import validate
from station.exposure.verdict import ReasonedVerdict, reach_verdict
from station.exposure.words.case_findings import arrangement_findings, density_and_sar_findings, tune_up_findings
from station.exposure.words.doubt_findings import doubt_findings
from station.exposure.words.summary import summary


def assess(case: Case) -> Assessment:
    validate(case)
    findings = [finding for radio in case.radios for finding in tune_up_findings(radio)]
    findings += arrangement_findings(case)
    findings += case.findings
    results: list[Result] = []
    rooms: list[Headroom] = []
    summaries: list[Summary] = []
    verdicts: dict[str, Verdict] = {}
    channels = Channels(case)
    for name in dict.fromkeys(case.rules):
        grader = Grader(RULE_SETS[name], case, channels)
        reached = reach_verdict(grader)
        rows = [*radio_results(grader), *group_results(grader)]
        room = list(_rooms(grader, reached))
        verdicts[name] = reached.verdict
        findings += doubt_findings(grader, reached)
        findings += density_and_sar_findings(grader, rows)
        findings += grader.rules.findings(case, rows)
        summaries.append(summary(grader, reached, rows, room))
        results += rows
        rooms += room
    return Assessment(
        powers=tuple(row for radio in case.radios for row in channels.power_rows(radio)),
        results=tuple(results),
        verdicts=verdicts,
        findings=tuple(dict.fromkeys(findings)),
        headroom=tuple(rooms),
        summaries=tuple(summaries),
    )


def _rooms(grader: Grader, reached: ReasonedVerdict) -> Iterator[Headroom]:
    grade_to_keep = max(reached.firm_grade, Grade.COMPLIANT)
    for radio in grader.radios.values():
        for option in radio.options:
            yield headroom(grader, radio.name, option, reached.binding - UNBOUNDED, grade_to_keep)
