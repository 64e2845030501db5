"""Times the language server over stdio, from an edit to its diagnostics, beside a cold check.

usage: editor.py AADLIB      (a checkout of OpenAADL/AADLib)
"""
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY, REPOSITORY, run


class Editor:
    def __init__(self, folder: Path, file: Path) -> None:
        self.server = subprocess.Popen([BINARY, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.version = file.as_uri(), 0
        self.send("initialize", {"capabilities": {}, "rootUri": folder.as_uri()}, id=0)
        self.wait(lambda it: it.get("id") == 0)
        self.send("initialized", {})
        document = {"uri": self.uri, "languageId": "aadl", "version": 0, "text": file.read_text()}
        self.send("textDocument/didOpen", {"textDocument": document})

    def send(self, method: str, params: Any, **rest: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **rest}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait(self, wanted: Callable[[Any], bool]) -> None:
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            if wanted(json.loads(self.server.stdout.read(length + 2))):
                return

    def edit(self, line: int, column: int) -> float:
        """Types a letter before a `;`, or takes it out again, and waits for that version's diagnostics."""
        self.version += 1
        types = self.version % 2
        place = {"start": {"line": line, "character": column}, "end": {"line": line, "character": column + 1 - types}}
        start = time.perf_counter()
        self.send("textDocument/didChange", {"textDocument": {"uri": self.uri, "version": self.version},
                                             "contentChanges": [{"range": place, "text": "x" * types}]})
        self.wait(lambda it: [it.get("params", {}).get(key) for key in ("uri", "version")] == [self.uri, self.version])
        return time.perf_counter() - start

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.server.pid}/statm").read_text().split()[1]) * 4096 / 1e6


def measure(folder: Path, file: Path, edits: int) -> None:
    start = time.perf_counter()
    run("check", folder)
    cold, lines = time.perf_counter() - start, file.read_text().split("\n")
    places = [it for it, line in enumerate(lines) if ";" in line.split("--")[0]]
    picked = random.Random(1).choices(places, k=edits // 2)
    editor, times, memory = Editor(folder, file), [], []
    for count in range(1, edits + 1):
        line = picked[(count - 1) // 2]
        times.append(editor.edit(line, lines[line].index(";")))
        memory += [editor.megabytes()] if count in (edits // 10, edits) else []
    editor.server.kill()
    median = statistics.median(times)
    print(f"{file.name}, {len(lines)} lines: median {median * 1e3:.1f} ms, 9 in 10 within "
          f"{statistics.quantiles(times, n=10)[-1] * 1e3:.1f} ms, cold check {cold * 1e3:.0f} ms "
          f"({cold / median:.0f} times that); {memory[0]:.0f} MB after {edits // 10} edits, {memory[1]:.0f} MB after {edits}")


library = Path(sys.argv[1]).resolve()
measure(library, library / "examples/rap/rap.aadl", int(sys.argv[2]) if len(sys.argv) > 2 else 10_000)
with tempfile.TemporaryDirectory() as name:
    model = (REPOSITORY / "server/model/src/diagnostics/example.aadl").read_text()
    large = Path(name, "large.aadl")
    large.write_text("".join(model.replace("Plant", f"Plant{it}") for it in range(50_000 // model.count("\n") + 1)))
    measure(Path(name), large, 100)
