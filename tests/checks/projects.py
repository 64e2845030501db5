"""Finds the projects of the public corpus, and the implementations that can be their roots."""
import re
from pathlib import Path

# The errors that are the models' own, by file.
KNOWN = {"Issue2177.aadl": "it uses a package that is not in its project, and a transition reads its own out propagation"}


def osate_projects(corpus: Path) -> list[Path]:
    return sorted([*corpus.glob("osate-examples/*"), *corpus.glob("osate-fault-trees/*")])


def texts(project: Path) -> dict[Path, str]:
    """The text of each file, with its lines and strings but no comments."""
    return {file: re.sub(r'("[^"\n]*")|--.*', r"\1", file.read_text(errors="replace"))
            for file in sorted(project.rglob("*.aadl"))}


def package_of(text: str) -> str | None:
    package = re.search(r"package\s+([\w:]+)", text, re.I)
    return package and package[1]


def implementations(project: Path) -> list[str]:
    """All of them, if the project has an error annex."""
    files = texts(project).values()
    if not any(re.search(r"annex\s+(emv2|error_model)", it, re.I) for it in files):
        return []
    return [f"{package_of(text)}::{name}" for text in files
            for name in re.findall(r"\bimplementation\s+(\w+\.\w+)", text, re.I)
            if not re.search(rf"error\s+model\s+implementation\s+{re.escape(name)}\b", text, re.I)]
