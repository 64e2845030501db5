"""Times the language server over stdio, from an edit to its diagnostics, beside a cold check, and from an edit of
a rate to the new figure in the lens.

usage: editor.py [AADLIB [EDITS]] [--against BINARY] [--lens-only] [--functions N]
"""
import argparse
import json
import math
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from platform_model import Platform, occurrence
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

    def wait(self, wanted: Callable[[Any], bool]) -> Any:
        while True:
            length = int(self.output.readline().split(b":")[1])
            if wanted(message := json.loads(self.output.read(length + 2))):
                return message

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

    def figure(self) -> float | None:
        """Asks for the lenses until one has the unreliability, for as long as the editor's budget could last."""
        deadline = time.perf_counter() + 10
        while time.perf_counter() < deadline:
            self.send("textDocument/codeLens", {"textDocument": {"uri": self.uri}}, id=1)
            lenses = self.wait(lambda it: it.get("id") == 1 and "method" not in it).get("result")
            if found := re.search(r"unreliability at \S+ h ([-+.e\d]+) ", json.dumps(lenses)):
                return float(found[1])
            time.sleep(0.005)
        return None

    def replace_line(self, line: int, text: str) -> None:
        self.version += 1
        place = {"start": {"line": line, "character": 0}, "end": {"line": line + 1, "character": 0}}
        self.send("textDocument/didChange", {"textDocument": {"uri": self.uri, "version": self.version},
                                             "contentChanges": [{"range": place, "text": text + "\n"}]})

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


def measure_lens(binary: Path, functions: int, edits: int = 30, hours: int = 1000) -> None:
    """Each figure is compared with the closed form, so a stale one cannot pass for a quick one."""
    platform = Platform("static", functions)
    line = next(index for index, it in enumerate(platform.text().split("\n")) if "^main0@Failure" in it)
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "platform.aadl")
        file.write_text(platform.text())
        Path(name, "faultnet.toml").write_text(f"times = {hours}\n")
        editor = Editor(binary, Path(name), file)
        try:
            if editor.figure() is None:
                print(f"  {binary}: the lens has no exact figure")
                return
            for count in range(1, edits + 1):
                # Every other edit meets the check that the pause has started.
                time.sleep(0.25 if count % 2 else 0.05)
                rate, start = count * 1e-4, time.perf_counter()
                editor.replace_line(line, occurrence(rate, "main0", "Failure"))
                figure = editor.figure()
                editor.times.append(time.perf_counter() - start)
                wanted = platform.unavailability(hours, {"main0": rate})
                assert figure is not None and math.isclose(figure, wanted, rel_tol=1e-6), (figure, wanted)
        finally:
            editor.server.kill()
            editor.server.wait()
    print(f"  {binary}: median {statistics.median(editor.times) * 1e3:.1f} ms, "
          f"slowest {max(editor.times) * 1e3:.1f} ms of {edits} edits")


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the language server from an edit to its diagnostics.")
    parser.add_argument("aadlib", nargs="?", type=Path, help="a checkout of OpenAADL/AADLib")
    parser.add_argument("edits", nargs="?", type=int, default=10_000, help="how many edits to make in it")
    parser.add_argument("--against", type=Path, metavar="BINARY", help="another faultnet to time in the same run")
    parser.add_argument("--functions", type=int, default=100, help="the size of the platform whose lens is timed")
    parser.add_argument("--lens-only", action="store_true", help="time only the way from an edit to the lens")
    options = parser.parse_args()
    if options.edits < 10:
        parser.error("at least 10 edits are needed")
    binaries = [BINARY, options.against.resolve()] if options.against else [BINARY]
    print(f"from an edit to the figure in the lens, on a platform of {options.functions} functions")
    for binary in binaries:
        measure_lens(binary, options.functions)
    if options.lens_only:
        return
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
