"""Runs the commands of the manual, and the tutorial's model.

A `console` block holds commands after `$ `; each other line must be in their output. The `aadl` and `toml` blocks that
follow a line ending in a file name and a colon are written to that file first.
"""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from product import BINARY, REPOSITORY

count = 0
for page in [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(REPOSITORY / "examples", Path(folder, "examples"))
        for name, kind, body in re.findall(r"(?:`([\w./]+)`:\n\n)?```(\w+)\n(.*?)```", page.read_text(), re.S):
            if name and kind in ("aadl", "toml"):
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_text(body)
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.M) if kind == "console" else []:
                done = subprocess.run(command, shell=True, cwd=folder, text=True, capture_output=True,
                                      env={**os.environ, "PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"})
                output = " ".join((done.stdout + done.stderr).split())
                missing = [line for line in shown.splitlines() if line != "..." and " ".join(line.split()) not in output]
                assert done.returncode == 0 and not missing, f"{page.name}: {command}\n{missing}\n{done.stdout}{done.stderr}"
                count += 1
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), f"{page.name} links to {link}"
assert count > 0
print(f"{count} commands ran as shown")
