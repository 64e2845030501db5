"""Reads the hazard records of a project from its text, with no help from faultnet."""
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from projects import package_of, texts

STRING = r'"(?:[^"]|"")*+"'
RECORD = rf'\[((?:{STRING}|[^]"])*)]'
ASSOCIATION = re.compile(r"\b(?:emv2|arp4761|milstd882)::(hazards|severity|likelihood)\s*\+?=>"
                         rf'((?:{STRING}|{RECORD}|[^;"[])*);', re.I)
CLASSIFIER = re.compile(r"^\s*(abstract|system|process|processor|device|thread|bus|memory|data|virtual \w+|thread group)"
                        r"\s+(?:implementation\s+)?(\w+(?:\.\w+)?)\s*(?:$|extends|features)", re.I | re.M)


def plain(value: str) -> str:
    """A value as a table shows it: no quotes, no brackets, no property set, and commas in a list."""
    items = re.findall(rf'{STRING}|[^\s,()"]+', value)
    return ", ".join(it[1:-1].replace('""', '"') if it[0] == '"' else it.split("::")[-1] for it in items)


@dataclass(frozen=True)
class Record:
    """A record on one element. A loose severity or likelihood is a record of one field."""

    file: Path
    lines: range
    # Such as `device Sensors::Camera`; none in a library.
    classifier: str | None
    element: str
    fields: tuple[tuple[str, str], ...]
    is_loose: bool

    def is_shown_in(self, row: Any) -> bool:
        shown = {name.lower(): text for name, text in row["fields"].items()}
        element, source = row["element"].lower(), row["source"]
        if Path(source["file"]).resolve() != self.file or any(shown.get(name) != text for name, text in self.fields):
            return False
        if self.is_loose:
            return not self.element or f"{element}.".startswith(f"{self.element}.")
        return element == self.element and source["line"] in self.lines


def records(project: Path) -> list[Record]:
    found = []
    for file, text in texts(project).items():
        for match in ASSOCIATION.finditer(text):
            name, is_loose = match[1].lower(), match[1].lower() != "hazards"
            value, targets = re.split(r'(?:applies\s+to([^"\]]*))?$', match[2], maxsplit=1, flags=re.I)[:2]
            owners = CLASSIFIER.findall(text, 0, match.start())
            classifier = f"{owners[-1][0]} {package_of(text)}::{owners[-1][1]}" if owners else None
            lines = range(text.count("\n", 0, match.start()) + 1, text.count("\n", 0, match.end()) + 2)
            bodies = [f"{name} => {value};"] if is_loose else re.findall(RECORD, value)
            assert bodies, (file, match[0])
            for body in bodies:
                fields = tuple((field.lower(), plain(it)) for field, it in re.findall(rf'(\w+)\s*=>((?:{STRING}|[^;"])*)', body))
                elements = [it.split("@")[-1].strip().lower() for it in (targets or "").split(",")]
                found += [Record(file, lines, classifier, element, fields, is_loose) for element in elements]
    return found
