"""Times the language server over stdio, from an edit to its diagnostics, beside a cold check.

usage: editor.py [AADLIB [EDITS]] [--against BINARY]
"""
import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY, REPOSITORY


class Editor:
    def __init__(self, binary: Path, folder: Path, file: Path) -> None:
        self.server = subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.server.stdin and self.server.stdout
        self.input, self.output = self.server.stdin, self.server.stdout
        self.times: list[float] = []
        self.memory: list[float] = []
        self.uri, self.version = file.as_uri(), 0
        self.send("initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=0)
        self.wait(lambda it: it.get("id") == 0)
        self.send("initialized", {})
        document = {"uri": self.uri, "languageId": "aadl", "version": 0, "text": file.read_text()}
        self.send("textDocument/didOpen", {"textDocument": document})

    def send(self, method: str, params: Any, **rest: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **rest}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.input.flush()

    def wait(self, wanted: Callable[[Any], bool]) -> None:
        while True:
            length = int(self.output.readline().split(b":")[1])
            if wanted(json.loads(self.output.read(length + 2))):
                return

    def edit(self, line: int, column: int) -> None:
        """Types a letter before a `;`, or takes it out again, and waits for that version's diagnostics."""
        self.version += 1
        types = self.version % 2
        place = {"start": {"line": line, "character": column}, "end": {"line": line, "character": column + 1 - types}}
        start = time.perf_counter()
        self.send("textDocument/didChange", {"textDocument": {"uri": self.uri, "version": self.version},
                                             "contentChanges": [{"range": place, "text": "x" * types}]})
        self.wait(lambda it: [it.get("params", {}).get(key) for key in ("uri", "version")] == [self.uri, self.version])
        self.times.append(time.perf_counter() - start)

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.server.pid}/statm").read_text().split()[1]) * 4096 / 1e6


def cold_check(binary: Path, folder: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run([binary, "check", folder], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return time.perf_counter() - start


def measure(binaries: list[Path], folder: Path, file: Path, edits: int) -> None:
    """The servers get the same edits in turn, so a change in the machine's speed meets them alike."""
    colds, lines = [cold_check(it, folder) for it in binaries], file.read_text().split("\n")
    places = [it for it, line in enumerate(lines) if ";" in line.split("--")[0]]
    picked = random.Random(1).choices(places, k=(edits + 1) // 2)
    editors = [Editor(it, folder, file) for it in binaries]
    for count in range(1, edits + 1):
        pair = (count - 1) // 2
        line = picked[pair]
        for editor in reversed(editors) if pair % 2 else editors:
            editor.edit(line, lines[line].index(";"))
            if count in (edits // 10, edits):
                editor.memory.append(editor.megabytes())
    print(f"{file.name}, {len(lines)} lines")
    medians = [statistics.median(it.times) for it in editors]
    for binary, editor, cold, median in zip(binaries, editors, colds, medians, strict=True):
        editor.server.kill()
        editor.server.wait()
        print(f"  {binary}: median {median * 1e3:.1f} ms, 9 in 10 within "
              f"{statistics.quantiles(editor.times, n=10)[-1] * 1e3:.1f} ms, cold check {cold * 1e3:.0f} ms "
              f"({cold / median:.0f} times that); {editor.memory[0]:.0f} MB after {edits // 10} edits, "
              f"{editor.memory[-1]:.0f} MB after {edits}")
    if len(binaries) == 2:
        print(f"  the first takes {medians[0] / medians[1]:.2f} times the second's time for an edit, "
              f"and {colds[0] / colds[1]:.2f} times for a cold check")


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the language server from an edit to its diagnostics.")
    parser.add_argument("aadlib", nargs="?", type=Path, help="a checkout of OpenAADL/AADLib")
    parser.add_argument("edits", nargs="?", type=int, default=10_000, help="how many edits to make in it")
    parser.add_argument("--against", type=Path, metavar="BINARY", help="another faultnet to time in the same run")
    options = parser.parse_args()
    if options.edits < 10:
        parser.error("at least 10 edits are needed")
    binaries = [BINARY, options.against.resolve()] if options.against else [BINARY]
    if options.aadlib:
        library = options.aadlib.resolve()
        measure(binaries, library, library / "examples/rap/rap.aadl", options.edits)
    else:
        print("rap.aadl is skipped: no checkout of AADLib was given")
    with tempfile.TemporaryDirectory() as name:
        model = (REPOSITORY / "server/dependability/src/diagnostics/example.aadl").read_text()
        large = Path(name, "large.aadl")
        large.write_text("".join(model.replace("Plant", f"Plant{it}") for it in range(50_000 // model.count("\n") + 1)))
        measure(binaries, Path(name), large, 100)


if __name__ == "__main__":
    main()
