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
SOLVE_CHAIN = """
import sys, stormpy
from stormpy import environments
stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
model, [question] = stormpy.build_model_from_drn(sys.argv[1]), stormpy.parse_properties('LRA=? ["failed"]')
environment = environments.Environment()
environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.NATIVE)
environment.solver().native().method = environments.NativeLinearEquationSolverMethod.GAUSS_SEIDEL
result = stormpy.model_checking(model, question, only_initial_states=True, environment=environment)
print('{"unavailability": %r}' % result[model.initial_states[0]].value)
"""


def timed(name: str, *command: object) -> tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen([str(it) for it in command], stdout=subprocess.PIPE)
    answer = json.load(process.stdout)["unavailability"]
    megabytes, seconds = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - start
    print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB, unavailability {answer!r}", flush=True)
    return seconds, megabytes


def compare(name: str, model: Path, *storm: object) -> None:
    own = timed(f"{name}, faultnet", BINARY, "solve", model, "--format", "json")
    peer = timed(f"{name}, Storm", sys.executable, *storm)
    print(f"{name}: Storm takes {peer[0] / own[0]:.1f} times the time and {peer[1] / own[1]:.1f} times the memory")


def fleet(path: Path, *options: str) -> Path:
    path.write_bytes(subprocess.check_output([sys.executable, SHARED / "fleet.py", *options]))
    return path


with tempfile.TemporaryDirectory() as name:
    model, chain = Path(name, "model.aadl"), Path(name, "chain.prism")
    timed("200 identical units, faultnet", BINARY, "solve", fleet(model, "200", "--identical"), "--format", "json")
    compare("19 units", fleet(model, "19"), SHARED / "storm.py", fleet(chain, "19", "--prism"), "--fast")
    # Storm keeps a net's vanishing states, which are too many here. So it is given the finished chain, and only solves.
    system, chain = REPOSITORY / "examples/air-traffic", Path(name, "chain.drn")
    run("net", system, "-o", chain)
    compare("air-traffic", system, "-c", SOLVE_CHAIN, chain)
