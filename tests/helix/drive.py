"""Drives Helix in tmux with editors/helix/languages.toml, and reads its screen. `hx` must be on the PATH.

usage: drive.py BINARY
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
MODEL = (REPOSITORY / "server/dependability/src/diagnostics/example.aadl").read_text()
RIGHT, WRONG = "Ok -[Fault]-> Down;", "Ok -[Fault]-> Dwon;"
SECONDS = 30


class Helix:
    """An editor with a home folder and a tmux server of its own."""

    def __init__(self, home: Path, binary: Path) -> None:
        self.home = home
        (home / "bin").mkdir()
        (home / "bin/faultnet").symlink_to(binary)
        (home / ".config/helix").mkdir(parents=True)
        shutil.copy(REPOSITORY / "editors/helix/languages.toml", home / ".config/helix")
        self.environment = {"HOME": str(home), "PATH": f"{home / 'bin'}:{os.environ['PATH']}", "LANG": "C.UTF-8"}

    def tmux(self, *arguments: str) -> str:
        command = ["tmux", "-u", "-S", str(self.home / "socket"), *arguments]
        return subprocess.check_output(command, cwd=self.home, env=self.environment, text=True)

    def open(self, name: str, text: str) -> Path:
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        self.tmux("new-session", "-d", "-x", "160", "-y", "60", "hx", name)
        self.see(path.name)
        return path

    def close(self) -> None:
        self.tmux("kill-server")

    def screen(self) -> str:
        return self.tmux("capture-pane", "-p")

    def type(self, keys: str) -> None:
        self.tmux("send-keys", "-l", keys.replace("\n", "\r"))

    def wait(self, holds: Callable[[], bool], what: str, keys: str = "") -> None:
        """`keys` are typed anew until it holds, since Helix drops a request while the server starts."""
        deadline = time.monotonic() + SECONDS
        while not holds():
            assert time.monotonic() < deadline, f"waited in vain for {what}:\n{self.screen()}"
            if keys:
                self.type(keys)
            time.sleep(0.5 if keys else 0.1)

    def see(self, words: str, keys: str = "") -> None:
        self.wait(lambda: words in self.screen(), words, keys)

    def open_misspelt(self, name: str = "plant.aadl") -> Path:
        """Leaves the finding selected."""
        assert RIGHT in MODEL
        path = self.open(name, MODEL.replace(RIGHT, WRONG, 1))
        self.see("`Dwon` is not a state", "]d")
        return path


def diagnostics_follow_edits(helix: Helix) -> None:
    helix.open_misspelt()
    helix.type("cDown")
    helix.tmux("send-keys", "Escape")
    helix.wait(lambda: RIGHT in (screen := helix.screen()) and "NOR" in screen and "●" not in screen, "the finding to go")


def a_quick_fix_mends(helix: Helix) -> None:
    path = helix.open_misspelt("plant.aadl2")
    helix.type(" a")
    helix.see("Change to `Down`")
    helix.type("\n")
    helix.wait(lambda: path.read_text() == MODEL, "the mended file", ":write\n")


def hover_and_definition(helix: Helix) -> None:
    helix.open_misspelt()
    helix.type("/Repair\n")
    before = helix.screen().count("poisson 0.1")
    helix.type(" k")
    helix.wait(lambda: helix.screen().count("poisson 0.1") > before, "the rate in a hover")
    helix.type("gd")
    helix.see(" 9:")


def completion(helix: Helix) -> None:
    helix.open_misspelt()
    helix.type("c")
    helix.tmux("send-keys", "C-x")
    helix.wait(lambda: re.search(r"Down +value", helix.screen()) is not None, "the states in a menu")


def formatting(helix: Helix) -> None:
    path = helix.open("plant.aadl", "package P\npublic\n      system   S\nend S;\nend P;\n")
    helix.see("  system S", ":format\n")
    helix.wait(lambda: path.read_text() == "package P\npublic\n  system S\n  end S;\nend P;\n", "the formatted file", ":write\n")


def the_project_is_read(helix: Helix) -> None:
    project = helix.home / "project"
    project.mkdir()
    (project / "faultnet.toml").write_text("")
    (project / "parts.aadl").write_text("package Parts public system Pump end Pump; end Parts;\n")
    helix.open("project/deep/top.aadl", "package P public with Parts; system S extends Parts::Pmup end S; end P;\n")
    helix.see("Did you mean `Pump`", "]d")


def slim_is_checked(helix: Helix) -> None:
    helix.open("timer.slim", "system Top\nend Tpo;\n")
    helix.see("(syntax)", "]d")


TESTS = [diagnostics_follow_edits, a_quick_fix_mends, hover_and_definition, completion, formatting, the_project_is_read,
         slim_is_checked]


def main(binary: Path) -> bool:
    failed = 0
    for test in TESTS:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
            helix = Helix(Path(home), binary)
            try:
                test(helix)
            except AssertionError as error:
                failed += 1
                print(f"{test.__name__}: {error}")
            finally:
                helix.close()
    print(f"{len(TESTS) - failed} passed, {failed} failed")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()) if len(sys.argv) == 2 else __doc__)
