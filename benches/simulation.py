"""Events per second of `faultnet simulate`, on one and two cores, as unrelated components are added."""
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import REPOSITORY, as_json

MODEL = (REPOSITORY / "server/model/src/diagnostics/example.aadl").read_text().replace("valve[Shut]", "valve[Shut] and valve[Open]")

with tempfile.TemporaryDirectory() as name:
    for count in (10, 100, 1000):
        model = Path(name, "model.aadl")
        model.write_text(MODEL.replace("    valve:", f"    others: device Sensor.impl[{count}];\n    valve:"))
        speeds = []
        for threads in ("1", "2"):
            os.environ["RAYON_NUM_THREADS"] = threads
            start = time.perf_counter()
            # The system never fails, and the time bound keeps the number of events the same.
            events = as_json("simulate", model, "--within", 2e6 / count, "--epsilon", 0.03)["events"]
            speeds.append(events / (time.perf_counter() - start) / 1e6)
        print(f"{count} unrelated components: {speeds[0]:.1f} million events/s on one core, {speeds[1]:.1f} on two")
