"""Checks faultnet on public models: OSATE's examples and fault-tree tests, AADLib, and the standard libraries.

usage: corpus.py CORPUS
"""
import collections
import math
import re
import sys
from pathlib import Path

from product import REPOSITORY, as_json

CORPUS = Path(sys.argv[1]).resolve()
# The errors that are the models' own, by file.
KNOWN = {"Issue2177.aadl": "it uses the types of `Error_Library`, a package that is not in its project"}


def errors(*arguments: object) -> list[dict[str, str]]:
    return [it for it in as_json("check", *arguments)["diagnostics"] if it["severity"] == "error"]


def facts(source: str) -> set[tuple[str, ...]]:
    """The declared names, the parents of types and classifiers, the members of sets, and the transitions."""
    text = re.sub(r"--.*", "", source).lower().replace("extends sequenceerror", "extends sequencevalueerror")
    patterns = [r"(\w+)\s*:(?!:)", r"(?:data|abstract|behavior) (\w+)\s+(?:events|properties|extends|end)",
                r"(\w+)(?:\s*:\s*type)?\s+(?:extends|renames type)\s+(\w+)", r"(\w+)\s*-\[\s*(\w+)\s*\]->\s*\(?(\w+)",
                r"(\w+)\s*:\s*constant [^;]*=>\s*(\d+|\w+)"]
    found = {match.groups() for pattern in patterns for match in re.finditer(pattern, text)}
    sets = re.findall(r"(\w+)\s*:\s*type set\s*\{(.*?)\}", text, re.S)
    return found | {(name, member) for name, members in sets for member in re.findall(r"\w+", members)}


for standard in sorted(CORPUS.glob("standard/*.aadl")):
    built_in = (REPOSITORY / "server/model/src/builtin" / standard.name).read_text()
    current, _, earlier = built_in.partition("-- Names of earlier versions")
    wanted = facts(standard.read_text(errors="replace"))
    different = (wanted ^ facts(current)) | (wanted & facts(earlier))
    assert not different, (standard.name, different)

assert not (found := errors(CORPUS, "--syntax-only")), found

outcomes: collections.Counter[str] = collections.Counter()
for project in sorted([*CORPUS.glob("osate-examples/*"), *CORPUS.glob("osate-fault-trees/*")]):
    assert not (found := [it for it in errors(project) if Path(it["file"]).name not in KNOWN]), found
    files = sorted(project.rglob("*.aadl"))
    has_emv2 = any(re.search(r"annex\s+emv2", it.read_text(errors="replace"), re.I) for it in files)
    for file in files:
        text = re.sub(r"--.*", "", file.read_text(errors="replace"))
        package = re.search(r"package\s+([\w:]+)", text, re.I)
        for name in re.findall(r"\bimplementation\s+(\w+\.\w+)", text, re.I) if has_emv2 else []:
            result = as_json("solve", project, "--root", f"{package[1]}::{name}")
            reasons = sorted({it["code"] for it in result["diagnostics"] if it["severity"] == "error"})
            assert reasons or "components" in result, (name, result)
            solved = "system measures" if result.get("unavailability") is not None else "component measures only"
            outcomes["no error model" if "has an error model" in str(result["diagnostics"]) else ", ".join(reasons) or solved] += 1
print(dict(outcomes))

for count, want in [(2, 5.9999200003e-10), (3, 3.99997e-15), (4, 1e-20)]:
    got = as_json("solve", CORPUS / "osate-fault-trees/issue2927", "--root", f"redundant_thing.i4_{count}")["unavailability"]
    assert math.isclose(got, want, rel_tol=1e-9), (count, got)
