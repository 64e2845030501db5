"""Times `faultnet solve` and Storm as whole processes on the same chains. Needs stormpy.

usage: solver.py SHARED      (the folder with fleet.py and storm.py)
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY, REPOSITORY, run

SHARED = Path(sys.argv[1])


def timed(name: str, *command: object) -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen([str(it) for it in command], stdout=subprocess.PIPE)
    answer = json.load(process.stdout)["unavailability"]
    megabytes, seconds = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - start
    print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB, unavailability {answer!r}", flush=True)
    return seconds, megabytes


def compare(name: str, model: Path, chain: Path) -> None:
    own = timed(f"{name}, faultnet", BINARY, "solve", model, "--format", "json")
    peer = timed(f"{name}, Storm", sys.executable, SHARED / "storm.py", chain, "--fast")
    print(f"{name}: Storm takes {peer[0] / own[0]:.1f} times the time and {peer[1] / own[1]:.1f} times the memory")


def fleet(path: Path, *options: str) -> Path:
    path.write_bytes(subprocess.check_output([sys.executable, SHARED / "fleet.py", *options]))
    return path


with tempfile.TemporaryDirectory() as name:
    model, chain = Path(name, "model.aadl"), Path(name, "chain.prism")
    timed("200 identical units, faultnet", BINARY, "solve", fleet(model, "200", "--identical"), "--format", "json")
    compare("19 units", fleet(model, "19"), fleet(chain, "19", "--prism"))
    run("net", REPOSITORY / "examples/air-traffic", "--format", "prism", "-o", chain)
    compare("air-traffic", REPOSITORY / "examples/air-traffic", chain)
