"""Solves a fault tree in the Open-PSA format with SCRAM."""
import subprocess
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from pathlib import Path

MEASURES = {"birnbaum": "MIF", "fussell_vesely": "CIF", "raw": "RAW", "rrw": "RRW"}


@dataclass(frozen=True)
class Solution:
    """SCRAM prints six digits."""

    probability: float
    # By faultnet's names of the events and the measures.
    importance: dict[str, dict[str, float | None]]


def measures(event: xml.Element) -> dict[str, float | None]:
    found = {ours: float(event.attrib[theirs]) for ours, theirs in MEASURES.items()}
    # An infinite risk reduction worth is 0 in SCRAM's report, and null in faultnet's.
    return {**found, "rrw": found["rrw"] or None}


def solve(tree: Path, hours: float | None) -> Solution:
    events = list(xml.parse(tree).iter("define-basic-event"))
    names = {event.attrib["name"]: attribute.attrib["value"] for event in events
             for attribute in event.iterfind("attributes/attribute[@name='name']")}
    mission = [] if hours is None else ["--mission-time", str(hours)]
    # SCRAM gives the importance of those events only that are in a cut set within the limit.
    done = subprocess.run(["scram", "--bdd", "--probability", "true", "--importance", "true", "--limit-order",
                           str(len(events) + 1), *mission, tree], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, f"SCRAM refuses the tree: {done.stderr}"
    report = xml.fromstring(done.stdout)
    [top] = report.iter("sum-of-products")
    importance = {names[it.attrib["name"]]: measures(it)
                  for it in report.iterfind("results/importance/basic-event") if it.attrib["name"] in names}
    return Solution(float(top.attrib["probability"]), importance)
