"""Runs the faultnet that FAULTNET_BINARY names, or else the release build."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("FAULTNET_BINARY", REPOSITORY / "target/release/faultnet")).resolve()


def run(*arguments: object) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, timeout=600)
    assert done.returncode in (0, 1) and "panicked" not in done.stderr, (arguments, done.stderr)
    return done


def as_json(*arguments: object) -> Any:
    return json.loads(run(*arguments, "--format", "json").stdout)
