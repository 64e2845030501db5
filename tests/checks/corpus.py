"""Checks faultnet on public models: OSATE's examples and fault-tree tests, AADLib, and the standard libraries.

usage: corpus.py CORPUS
"""
import collections
import math
import re
import sys
from pathlib import Path

from product import REPOSITORY, as_json
from projects import KNOWN, implementations, osate_projects

CORPUS = Path(sys.argv[1]).resolve()


def errors(*arguments: object) -> list[dict[str, str]]:
    return [it for it in as_json("check", *arguments)["diagnostics"] if it["severity"] == "error"]


def facts(source: str) -> set[tuple[str, ...]]:
    """The declared names, the parents of types and classifiers, the members of sets, and the transitions."""
    text = re.sub(r"--.*", "", source).lower().replace("extends sequenceerror", "extends sequencevalueerror")
    patterns = [r"(\w+)\s*:(?!:)", r"(?:data|abstract|behavior) (\w+)\s+(?:events|properties|extends|end)",
                r"(\w+)(?:\s*:\s*type)?\s+(?:extends|renames type)\s+(\w+)", r"(\w+)\s*-\[\s*(\w+)\s*\]->\s*\(?(\w+)",
                r"(\w+)\s*:\s*constant [^;]*=>\s*(\d+|\w+)"]
    found = {match.groups() for pattern in patterns for match in re.finditer(pattern, text)}
    sets = re.findall(r"(\w+)\s*:\s*type set\s*\{(.*?)\}", text, re.S)
    return found | {(name, member) for name, members in sets for member in re.findall(r"\w+", members)}


for standard in sorted(CORPUS.glob("standard/*.aadl")):
    built_in = (REPOSITORY / "server/hir/src/builtin" / standard.name).read_text()
    current, _, earlier = built_in.partition("-- Names of earlier versions")
    wanted = facts(standard.read_text(errors="replace"))
    different = (wanted ^ facts(current)) | (wanted & facts(earlier))
    assert not different, (standard.name, different)

assert not (found := errors(CORPUS, "--syntax-only")), found


def outcome(result: dict) -> str:
    reasons = [it for it in result["diagnostics"] if it["severity"] == "error"]
    if "has an error model" in str(reasons):
        return "no error model"
    assert all(Path(it["file"]).name in KNOWN for it in reasons), reasons
    assert "this value is left out" not in str(result["diagnostics"]), result["diagnostics"]
    if reasons:
        return "invalid"
    if result["headline"]["kind"] == "not-quantified":
        assert result["availability"] is None
        return "no values"
    if result["unavailability"] is None:
        return "component figures only"
    return "system figure, some causes with no value" if result["unvalued"] else "system figure from all causes"


outcomes: collections.Counter[str] = collections.Counter()
for project in osate_projects(CORPUS):
    assert not (found := [it for it in errors(project) if Path(it["file"]).name not in KNOWN]), found
    for root in implementations(project):
        outcomes[outcome(as_json("solve", project, "--root", root))] += 1
print(dict(outcomes))


def check(want: float, tolerance: float, project: str, root: str, *options: str) -> None:
    got = as_json("solve", CORPUS / project, "--root", root, "--time", 10, *options)["at"][0]["unreliability"]
    assert math.isclose(got, want, rel_tol=tolerance), (root, got, want)


def either(*probabilities: float) -> float:
    return -math.expm1(sum(math.log1p(-it) for it in probabilities))


def within(*rates: float) -> float:
    return -math.expm1(-10 * sum(rates))


for count, want in [(2, 5.9999200003e-10), (3, 3.99997e-15), (4, 1e-20)]:
    check(want, 1e-9, "osate-fault-trees/issue2927", f"redundant_thing.i4_{count}")

# OSATE's own figures. It adds where it should not, and its `or` is exclusive, so the last one is worked out here.
for want, root, *failed in [
    (0.104, "TMR_Archetype.impl"),
    (0.0414, "TMR_Archetype.impl2"),
    (0.0414, "Issue1837::top.impl"),
    (9.79e-7, "PathProbability::main.i", "--failed", "FaultyState"),
    (6e-8, "branchtransitions::BTCU.i"),
    (either(0.01, 0.1 * 0.7, 0.3 * 0.2), "OR1OFProbability::S01.i", "--failed", "o{BadData}"),
]:
    check(want, 1e-6, "osate-fault-trees/FTATests", root, "--as-probabilities", *failed)

# Closed forms. The GPS fails with its own state, the signal, the supply's source and state, the network, the unbound
# processor, or both receivers.
gps = either(within(0.8e-7, 0.9e-7, 3.5e-7, 3.5e-7, 2.5e-5, 2.8e-5), within(2.5e-4) ** 2)
check(gps, 1e-9, "osate-examples/safety-tutorial", "GPS.BasicState")
parts = either(within(2.8e-5, 2.5e-5, 3.5e-7), within(2.5e-4) ** 2)
check(parts, 1e-9, "osate-examples/safety-tutorial", "GPS.parts_TwoSensor")
# The brakes need the accumulator lost, and both pumps or both batteries.
brakes = within(2.5e-5) * either(within(2.5e-5) ** 2, within(1.35e-5) ** 2)
check(brakes, 1e-9, "osate-examples/arp4761", "impl::wbs::wbs.generic")
# The climb control fails and the pilot errs, or it acts on a bad sensor and is not turned off; or the surface fails, or
# both engines do.
control = 1.3e-6 * 1e-6 + (1 - 1.3e-6) * either(1e-5, 1.1e-5) * either(1e-6, 1e-6 * 1e-3)
check(either(control, 2e-9, 1.5e-6**2), 1e-9, "osate-examples/continuous-safety-risk-evaluation", "ac.OneSensorSpec")
