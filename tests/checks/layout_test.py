"""layout.py passes a sound workspace, and fails on each kind of fault in it."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path


def manifest(name: str, *needs: str) -> str:
    dependencies = "".join(f'faultnet-{it} = {{ path = "../{it}" }}\n' for it in needs)
    return f'[package]\nname = "faultnet-{name}"\nversion = "0.1.0"\nedition = "2024"\n[dependencies]\n{dependencies}'


SOUND = {
    "Cargo.toml": '[workspace]\nresolver = "3"\nmembers = ["gspn", "ide"]\n',
    "docs/architecture.md": "| `faultnet-gspn` | nets | |\n| `faultnet-ide` | features | `gspn` |\n",
    "ide/Cargo.toml": manifest("ide", "gspn"),
    "ide/src/lib.rs": "",
    "gspn/Cargo.toml": manifest("gspn"),
    "gspn/src/lib.rs": "mod export;\nmod net;\npub use export::Format;\n",
    "gspn/src/export.rs": "use crate::net::Net;\npub struct Format;\n",
    "gspn/src/net.rs": "// A comment may name crate::export.\npub struct Net;\n",
}


def check(changes: dict[str, str]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (SOUND | changes).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text)
        command = [sys.executable, str(Path(__file__).with_name("layout.py")), folder]
        return subprocess.run(command, capture_output=True, text=True, check=False)


class Layout(unittest.TestCase):
    def assert_fails(self, changes: dict[str, str], message: str) -> None:
        done = check(changes)
        self.assertEqual(done.returncode, 1)
        self.assertIn(message, done.stdout, done.stderr)

    def test_a_sound_workspace_passes(self) -> None:
        done = check({})
        self.assertEqual((done.returncode, done.stdout), (0, "the layout holds\n"), done.stderr)

    def test_a_cycle_fails_however_it_is_written(self) -> None:
        for file, code in [
            ("net.rs", "use crate::export::Format;"),
            ("net.rs", "use crate::{Format};"),
            ("net.rs", "fn write(_: super::export::Format) {}"),
            ("net/places.rs", "use super::super::export;"),
        ]:
            with self.subTest(code):
                self.assert_fails({f"gspn/src/{file}": code}, f"net uses export in {file}")

    def test_a_dependency_that_the_page_does_not_allow_fails(self) -> None:
        page = SOUND["docs/architecture.md"].replace("`gspn` ", "")
        self.assert_fails({"docs/architecture.md": page}, "faultnet-ide may not depend on faultnet-gspn")

    def test_a_plain_crate_may_not_need_salsa(self) -> None:
        self.assert_fails({"gspn/Cargo.toml": manifest("gspn") + 'salsa = "0.29"\n'}, "must build without salsa")

    def test_a_crate_without_a_row_fails(self) -> None:
        self.assert_fails({"docs/architecture.md": ""}, "has no row for faultnet-gspn")


if __name__ == "__main__":
    unittest.main()
