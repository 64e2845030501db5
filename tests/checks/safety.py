"""Checks the five safety outputs of the examples and of public models: against SCRAM, the source text, and each other.

usage: safety.py [CORPUS]
"""
import collections
import math
import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import scram
from hazard_records import Record, records
from product import REPOSITORY, as_json, run
from projects import KNOWN, implementations, osate_projects

HOURS = 10
SIX_DIGITS = 1e-5


@dataclass
class Findings:
    """What was checked and what is wrong, for one root or for all."""

    counts: collections.Counter[str] = field(default_factory=collections.Counter)
    faults: list[str] = field(default_factory=list)
    hazard_rows: list[Any] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.counts += other.counts
        self.faults += other.faults
        self.hazard_rows += other.hazard_rows


def errors(answer: Any) -> list[Any]:
    return [it for it in answer["diagnostics"] if it["severity"] == "error"]


def differs(got: float | None, want: float | None, tolerance: float) -> bool:
    return got != want if got is None or want is None else not math.isclose(got, want, rel_tol=tolerance)


def against_solve(solved: Any, tree: Any, cut_sets: Any) -> Iterator[str]:
    want = solved["at"][0]["unavailability"] if solved.get("at") else None
    for name, answer in [("tree", tree), ("cut-sets", cut_sets)]:
        if differs(answer["probability"], want, 1e-9):
            yield f"{name} has the probability {answer['probability']}, and solve {want}"


def against_cut_sets(fmea: Any, cut_sets: Any) -> Iterator[str]:
    single_points = {it["event"] for it in fmea["modes"] if it["single_point"]}
    alone = {it["events"][0] for it in cut_sets["cut_sets"] if it["events"]}
    if single_points != alone or len(alone) != sum(cut_sets["orders"][:1]):
        yield f"the single points are {sorted(single_points)}, the cut sets {sorted(alone)}, the orders {cut_sets['orders']}"


def against_scram(system: list[object], tree: Any, cut_sets: Any, counts: collections.Counter[str]) -> Iterator[str]:
    if not tree["exact"]:
        return
    with tempfile.TemporaryDirectory() as folder:
        export = Path(folder, "tree.xml")
        run("tree", *system, "--format", "open-psa", "-o", export)
        theirs = scram.solve(export, HOURS)
    counts["exact trees with a probability above 0" if theirs.probability else "other exact trees"] += 1
    if differs(tree["probability"] or 0.0, theirs.probability, SIX_DIGITS):
        yield f"the probability of {tree['top']} is {tree['probability']}, and SCRAM's {theirs.probability}"
    # Outcomes of one draw exclude each other, so the export has gates for them, and SCRAM no importance.
    draws = collections.Counter(it["draw"] for it in tree["nodes"] if "draw" in it)
    drawn = {it["name"] for it in tree["nodes"] if draws[it.get("draw")] > 1}
    for event, ours in cut_sets["importance"].items():
        if not theirs.probability or not ours["probability"] or event in drawn:
            continue
        counts["events with their importance"] += 1
        wanted = theirs.importance.get(event)
        if wanted is None or any(differs(ours[measure], want, SIX_DIGITS) for measure, want in wanted.items()):
            yield f"the importance of {event} for {tree['top']} is { {it: ours[it] for it in scram.MEASURES} }, not {wanted}"


def has_report(system: list[object]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        return run("report", *system, "-o", report).returncode == 0 and "</html>" in report.read_text()


def check_system(*arguments: object, has_hazards_as_tops: bool = False) -> Findings:
    system, findings = [*arguments, "--time", HOURS], Findings()
    solved = as_json("solve", *system)
    if "has an error model" in str(errors(solved)) or any(Path(it["file"] or "").name in KNOWN for it in errors(solved)):
        return findings
    findings.counts["systems"] += 1
    answers = {command: as_json(command, *system) for command in ("tree", "fmea", "fha")}
    answers["cut-sets"] = as_json("cut-sets", *system, "--order", 1, "--top", 100_000)
    faults = [f"{command} fails: {errors(answer)[0]['message']}" for command, answer in answers.items() if errors(answer)]
    if not faults:
        tree, fmea, fha, cut_sets = answers.values()
        findings.hazard_rows = fha["hazards"]
        faults += [*against_solve(solved, tree, cut_sets), *against_cut_sets(fmea, cut_sets),
                   *against_scram(system, tree, cut_sets, findings.counts)]
        for row in fha["hazards"] if has_hazards_as_tops else []:
            hazard = [*system, "--hazard", row["number"]]
            faults += against_scram(hazard, as_json("tree", *hazard), as_json("cut-sets", *hazard), findings.counts)
    if not has_report(system):
        faults.append("there is no report")
    findings.faults = [f"{' '.join(map(str, system))}: {it}" for it in faults]
    return findings


def rows_alone(project: Path, classifier: str) -> list[Any]:
    """The FHA of a system that has nothing but one such component."""
    package = classifier.split()[-1].rpartition("::")[0]
    with tempfile.TemporaryDirectory() as folder:
        holder = Path(folder, "holder.aadl")
        holder.write_text(f"package Holder public with {package}; abstract Top end Top; "
                          f"abstract implementation Top.impl subcomponents part: {classifier}; end Top.impl; end Holder;")
        return as_json("fha", holder, project, "--root", "Holder::Top.impl", "--time", HOURS).get("hazards", [])


def is_in_fha(record: Record, project: Path, rows: list[Any]) -> bool:
    """Some records stand on a component that no system uses."""
    return any(map(record.is_shown_in, rows)) or (
        record.classifier is not None and any(map(record.is_shown_in, rows_alone(project, record.classifier))))


def check_records(project: Path, findings: Findings) -> Findings:
    for record in records(project):
        findings.counts["hazard records"] += 1
        if not is_in_fha(record, project, findings.hazard_rows):
            findings.faults.append(f"{record.file}:{record.lines.start}: no FHA has {record.fields} on `{record.element}`")
    return findings


def check_example(project: Path) -> Findings:
    """Its parts in isolation, and the whole if its tree is exact. The others are large chains, which take minutes."""
    findings = check_system(project, "--iteration", 1, has_hazards_as_tops=True)
    whole = as_json("tree", project, "--time", HOURS)
    if whole["exact"] and whole["iteration"] > 1:
        findings.add(check_system(project, has_hazards_as_tops=True))
    return check_records(project, findings)


def check_public(project: Path, pool: ThreadPoolExecutor) -> Findings:
    findings = Findings()
    for each in pool.map(lambda root: check_system(project, "--root", root), implementations(project)):
        findings.add(each)
    return check_records(project, findings)


def main() -> bool:
    findings = Findings()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for each in pool.map(check_example, filter(implementations, sorted(REPOSITORY.glob("examples/*/")))):
            findings.add(each)
        for corpus in (Path(it).resolve() for it in sys.argv[1:]):
            for project in [*osate_projects(corpus), *sorted(corpus.glob("aadlib/examples/*/"))]:
                findings.add(check_public(project, pool))
    print(*findings.faults, f"{len(findings.faults)} faults in {dict(findings.counts)}", sep="\n")
    assert findings.counts["events with their importance"] and findings.counts["hazard records"]
    return not findings.faults


if __name__ == "__main__":
    sys.exit(not main())
