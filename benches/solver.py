"""Times `faultnet solve` and Storm as whole processes on the same chains. Needs stormpy.

usage: solver.py [--units COUNT]
"""
import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from units_on_supply import aadl, failure_rates, prism

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY, REPOSITORY, run

STORM = Path(__file__).with_name("run_storm.py")


def timed(name: str, *command: object) -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen([str(it) for it in command], stdout=subprocess.PIPE)
    assert process.stdout
    answer = json.load(process.stdout)["unavailability"]
    megabytes, seconds = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - start
    print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB, unavailability {answer!r}", flush=True)
    return seconds, megabytes


def compare(name: str, model: Path, chain: Path) -> None:
    own = timed(f"{name}, faultnet", BINARY, "solve", model, "--format", "json")
    peer = timed(f"{name}, Storm", sys.executable, STORM, chain)
    print(f"{name}: Storm takes {peer[0] / own[0]:.1f} times the time and {peer[1] / own[1]:.1f} times the memory")


parser = argparse.ArgumentParser(description="Times faultnet and Storm on the same chains.")
parser.add_argument("--units", type=int, default=19, metavar="COUNT", help="how many different units share the supply")
units = parser.parse_args().units
with tempfile.TemporaryDirectory() as name:
    model, chain = Path(name, "model.aadl"), Path(name, "chain.prism")
    model.write_text(aadl(failure_rates(200, identical=True)))
    timed("200 identical units, faultnet", BINARY, "solve", model, "--format", "json")
    model.write_text(aadl(failure_rates(units)))
    chain.write_text(prism(failure_rates(units)))
    compare(f"{units} units", model, chain)
    # Storm keeps a net's vanishing states, which are too many here. So it is given the finished chain, and only solves.
    system, chain = REPOSITORY / "examples/air-traffic", Path(name, "chain.drn")
    run("net", system, "-o", chain)
    compare("air-traffic", system, chain)
