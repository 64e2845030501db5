"""Holds `faultnet check --format sarif` against the schema of SARIF 2.1.0, and against what GitHub requires beyond it.

usage: sarif.py SCHEMA [FOLDER...]
"""
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jsonschema

from product import BINARY, REPOSITORY

MOST_RESULTS = 25_000


def places(result: Any) -> list[Any]:
    return [it["physicalLocation"] for it in result["locations"] + result["relatedLocations"]]


def check_for_github(run: Any, root: Path) -> None:
    rules = run["tool"]["driver"]["rules"]
    for rule in rules:
        assert 0 < len(rule["shortDescription"]["text"]) <= 1024 and 0 < len(rule["fullDescription"]["text"]) <= 1024, rule
        assert rule["help"]["text"], rule
    codes, identities = {it["id"] for it in rules}, set()
    for result in run["results"]:
        assert result["ruleId"] in codes and len(result["locations"]) == 1 and len(places(result)) <= 1000, result
        assert re.fullmatch(r"(?:[^{}]|\{\{|\}\})+", result["message"]["text"]), result
        for region in (it["region"] for it in places(result)):
            assert (region["startLine"], region["startColumn"]) <= (region["endLine"], region["endColumn"]), result
        uri = places(result)[0]["artifactLocation"]["uri"]
        assert result["ruleId"] == "usage" or (root / unquote(uri.removeprefix("file://"))).is_file(), result
        identities.add((uri, result["partialFingerprints"]["primaryLocationLineHash"]))
    assert len(identities) == len(run["results"]) <= MOST_RESULTS


def faulty_projects(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """The code of a finding, and arguments that give it."""
    unresolved = "package P public system S extends Gone end S; end P;\n"
    parts = "".join(f"part{it}: system Gone;\n" for it in range(MOST_RESULTS + 1))
    files = {
        "odd/a:b [é] ^|#%.aadl": unresolved,
        "empty/model.aadl": "package",
        "settings/model.aadl": "package P public end P;\n",
        "settings/faultnet.toml": "'a{b}' = 1\n",
        "many/model.aadl": f"package P public system S end S; system implementation S.i subcomponents\n{parts}end S.i; end P;",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    with open(folder / "large.aadl", "wb") as large:
        large.truncate(33 << 20)
    (folder / "bare").mkdir()
    yield from [("unresolved-name", ["odd"]), ("syntax", ["empty", "--syntax-only"]), ("configuration", ["settings"]),
                ("limit", ["large.aadl"]), ("usage", ["gone.aadl"]), ("usage", ["bare"])]


def main(schema: Path, folders: list[Path]) -> None:
    validator = jsonschema.Draft4Validator(json.loads(schema.read_text()), format_checker=jsonschema.FormatChecker())
    assert "uri-reference" in jsonschema.FormatChecker().checkers, "install rfc3986-validator"
    counts = []

    def checked(root: Path, arguments: Sequence[object]) -> Any:
        done = subprocess.run([BINARY, "check", *map(str, arguments), "--format", "sarif"], cwd=root, capture_output=True)
        log = json.loads(done.stdout)
        validator.validate(log)
        [run] = log["runs"]
        check_for_github(run, root)
        counts.append(len(run["results"]))
        return run

    for folder in [REPOSITORY / "examples", REPOSITORY / "tests/cases", *folders]:
        checked(REPOSITORY, [folder])
    with tempfile.TemporaryDirectory() as name:
        for code, arguments in faulty_projects(Path(name)):
            assert code in {it["ruleId"] for it in checked(Path(name), arguments)["results"]}, arguments
        # Outside the working folder, a file has an absolute address.
        assert places(checked(REPOSITORY, [Path(name) / "odd"])["results"][0])[0]["artifactLocation"]["uri"].startswith("file:")
        many = checked(Path(name), ["many"])
        assert len(many["results"]) == MOST_RESULTS and many["invocations"][0]["toolExecutionNotifications"]
    print(f"{len(counts)} logs with {sum(counts)} results are valid")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [Path(it).resolve() for it in sys.argv[2:]])
