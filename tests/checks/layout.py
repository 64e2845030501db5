"""Fails on a cycle between the top-level modules of a crate, and on a dependency that docs/architecture.md does not allow.

usage: layout.py [REPOSITORY]
"""
import graphlib
import itertools
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# Crates that must build without these, also by way of another crate.
PLAIN = {"faultnet-dependability", "faultnet-gspn", "faultnet-markov", "faultnet-logic", "faultnet-sim"}
HEAVY = {"salsa", "rowan"}
NOT_CODE = re.compile(r"""//[^\n]*|r#".*?"#|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.S)


def expanded(tree: str) -> Iterator[list[str]]:
    """The paths of a `use` tree such as `a::{b, c::d}`."""
    stack: list[list[str]] = [[]]
    path: list[str] = []
    for token in re.findall(r"\w+|[{},*]", tree) + [","]:
        if token == "{":
            stack.append(stack[-1] + path)
            path = []
        elif token in ",}":
            if path:
                yield stack[-1] + path
            path = []
            if token == "}":
                stack.pop()
        else:
            path.append(token)


def paths(file: Path) -> Iterator[list[str]]:
    code = NOT_CODE.sub(" ", file.read_text()).split("#[cfg(test)]\nmod tests {")[0]
    for tree in re.findall(r"\buse\s+([^;<]+);", code):
        yield from expanded(tree)
    for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", code):
        yield path.split("::")


def imports(source: Path) -> dict[str, dict[str, Path]]:
    """For each top-level module, the others that it names, each with a file that does."""
    modules = {it.stem for it in source.iterdir()} - {"lib", "main", "tests"}
    exported = {path[-1]: path[0] for root in source.glob("lib.rs") for path in paths(root) if path[0] in modules}
    found: dict[str, dict[str, Path]] = {}
    for file in sorted(source.rglob("*.rs")):
        own = file.relative_to(source).with_suffix("").parts
        for path in paths(file) if own[0] in modules and own[-1] != "tests" else []:
            steps = 1 if path[0] == "crate" else path.count("super")
            if (path[0] == "crate" or steps == len(own)) and len(path) > steps:
                other = path[steps] if path[steps] in modules else exported.get(path[steps])
                if other and other != own[0]:
                    found.setdefault(own[0], {}).setdefault(other, file)
    return found


def cycles(name: str, source: Path) -> Iterator[str]:
    graph = imports(source)
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            steps = [f"{user} uses {used} in {graph[user][used].relative_to(source)}" for user, used in itertools.pairwise(cycle)]
            yield f"{name} has a cycle: {', '.join(steps)}"
            del graph[cycle[-2]][cycle[-1]]


def allowed(page: str) -> dict[str, set[str]]:
    """The last column of the table of crates."""
    rows = re.findall(r"^\| `(faultnet[\w-]*)` \|.*\|([^|]*)\|$", page, re.M)
    return {crate: {f"faultnet-{it}" for it in re.findall(r"`(\w+)`", others)} for crate, others in rows}


def faults(repository: Path) -> Iterator[str]:
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    packages = json.loads(subprocess.check_output(command, cwd=repository))["packages"]
    crates = {it["name"]: it for it in packages if it["name"] != "faultnet-fuzz"}
    order = allowed((repository / "docs/architecture.md").read_text())
    needs = {name: {it["name"] for it in crate["dependencies"] if it["kind"] != "dev"} for name, crate in crates.items()}
    for name, crate in crates.items():
        yield from cycles(name, Path(crate["manifest_path"]).with_name("src"))
        if name not in order:
            yield f"docs/architecture.md has no row for {name}"
            continue
        yield from (f"{name} may not depend on {it}" for it in (needs[name] & crates.keys()) - order[name])
        if name in PLAIN:
            yield from (f"{name} must build without {it}" for it in needs[name] & (HEAVY | crates.keys() - PLAIN))


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2]))
    print("\n".join(found) or "the layout holds")
    sys.exit(bool(found))
