"""Events per second of `faultnet simulate`, on one and two cores, as unrelated components are added."""
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import REPOSITORY, as_json

EXAMPLE = (REPOSITORY / "server/dependability/src/diagnostics/example.aadl").read_text()
AADL = EXAMPLE.replace("valve[Shut]", "valve[Shut] and valve[Open]")
SLIM = """
error model Wear end Wear;
error model implementation Wear.i
events fault: error event occurrence poisson 0.1; mend: error event occurrence poisson 1;
states ok: initial state; down: state; transitions ok -[fault]-> down; down -[mend]-> ok; end Wear.i;
device Timer end Timer;
device implementation Timer.i
modes on: initial mode urgent in 2 sec; transitions on -[within 1 sec to 2 sec]-> on;
properties ErrorModel => classifier (Wear.i); end Timer.i;
system Top end Top;
system implementation Top.i subcomponents PARTS end Top.i;
"""


def measure(model: Path, count: int, *options: object) -> None:
    """The goal is never reached, and the time bound keeps the number of events the same."""
    speeds = []
    for threads in ("1", "2"):
        os.environ["RAYON_NUM_THREADS"] = threads
        start = time.perf_counter()
        events = as_json("simulate", model, *options)["events"]
        speeds.append(events / (time.perf_counter() - start) / 1e6)
    print(f"{model.suffix}, {count} unrelated components: {speeds[0]:.2f} million events/s on one core, {speeds[1]:.2f} on two")


with tempfile.TemporaryDirectory() as name:
    aadl, slim = Path(name, "model.aadl"), Path(name, "model.slim")
    for count in (10, 100, 1000):
        aadl.write_text(AADL.replace("    valve:", f"    others: device Sensor.impl[{count}];\n    valve:"))
        measure(aadl, count, "--within", 2e6 / count, "--epsilon", 0.03)
    for count in (10, 100, 1000):
        slim.write_text(SLIM.replace("PARTS", "".join(f"t{it}: device Timer.i;\n" for it in range(count))))
        measure(slim, count, "--within", 5e3 / count, "--epsilon", 0.06, "--reach", "false")
