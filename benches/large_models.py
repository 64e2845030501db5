"""Times `solve` and `check` on platforms of growing size, and compares each figure with its closed form.

usage: large_models.py
"""
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from platform_model import Platform

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY

HOURS = 10.0


def timed(platform: Platform, command: str, *options: str) -> tuple[Any, float]:
    """The JSON and the seconds of one process."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "platform.aadl")
        model.write_text(platform.text())
        start = time.perf_counter()
        process = subprocess.Popen([BINARY, command, model, "--format", "json", *options], stdout=subprocess.PIPE)
        assert process.stdout
        answer = json.load(process.stdout)
        megabytes, seconds = os.wait4(process.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - start
    name = f"{platform.shape} {platform.functions}{' with repair' if platform.repair else ''}"
    print(f"{command} {name}: {seconds:.2f} s, {megabytes:.0f} MB", end="", flush=True)
    return answer, seconds


def exact(platform: Platform) -> float:
    answer, seconds = timed(platform, "solve", "--time", str(HOURS))
    got = answer["unavailability"] if platform.repair else answer["at"][0]["unreliability"]
    print(f", off by {abs(got / platform.unavailability(math.inf if platform.repair else HOURS) - 1):.0e}")
    return seconds


def bounded(platform: Platform) -> None:
    answer, _ = timed(platform, "solve", "--time", str(HOURS))
    low, high = answer["at"][0]["bounds"]["unreliability"]
    print(f", between {low:.6e} and {high:.6e}, {1 - low / high:.0e} wide")


for shape in ("static", "latched"):
    small, large = exact(Platform(shape, 100)), exact(Platform(shape, 1000))
    print(f"{shape}: ten times the size takes {large / small:.1f} times as long")
exact(Platform("static", 100, repair=True))
checked, _ = timed(Platform("static", 1000), "check")
print(f", {len(checked['diagnostics'])} findings")
for functions in (40, 100):
    bounded(Platform("standby", functions))
