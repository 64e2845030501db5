"""Runs the commands of the manual, and the tutorials' models.

A `console` block holds commands after `$ `; each other line must be in their output. The `aadl` and `toml` blocks that
follow a line ending in a file name and a colon are written to that file first. After a file name and
the word `has`, a block must be in that file. A `diff` block replaces its `-` lines in the file by the `+` lines after them.
"""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from product import BINARY, REPOSITORY

BLOCK = r"(?:(?<!Wrong, in )(?<!Right, in )`([\w./]+)`( has)?:\n\n)?```(\w+)\n(.*?)```"


def words(text: str) -> str:
    return " ".join(text.split())


def change(file: Path, diff: str) -> None:
    text = file.read_text()
    for hunk in re.findall(r"((?:^-.*\n)+)((?:^\+.*\n)*)", diff, re.M):
        old, new = (re.sub(r"^.", "", lines, flags=re.M) for lines in hunk)
        assert text.count(old) == 1, f"{file.name} does not have once:\n{old}"
        text = text.replace(old, new)
    file.write_text(text)


count = 0
for page in [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(REPOSITORY / "examples", Path(folder, "examples"))
        for name, has, kind, body in re.findall(BLOCK, page.read_text(), re.S):
            if has:
                text = words(Path(folder, name).read_text())
                assert all(words(piece) in text for piece in body.split("...")), f"{page.name}: {name} does not have\n{body}"
            elif name and kind == "diff":
                change(Path(folder, name), body)
            elif name and kind in ("aadl", "toml"):
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_text(body)
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.M) if kind == "console" else []:
                done = subprocess.run(command, shell=True, cwd=folder, text=True, capture_output=True,
                                      env={**os.environ, "PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"})
                output = words(done.stdout + done.stderr)
                missing = [line for line in shown.splitlines() if line != "..." and words(line) not in output]
                assert done.returncode == 0 and not missing, f"{page.name}: {command}\n{missing}\n{done.stdout}{done.stderr}"
                count += 1
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), f"{page.name} links to {link}"
assert count > 0
print(f"{count} commands ran as shown")
