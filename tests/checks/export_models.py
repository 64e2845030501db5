"""The systems whose exports are read back."""
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from product import REPOSITORY, as_json

HERE = REPOSITORY / "tests/checks"
VALUES = dict(replica_failure=0.01, replica_repair=0.1, decider_failure=0.002, decider_repair=0.5, coverage=0.9,
              machine_failure=0.01, machine_repair=0.1)


@dataclass
class System:
    name: str
    arguments: list[object]
    # Closed forms of `unavailability`, `mttf` and the share of time that is `catastrophic`, where they are known.
    exact: dict[str, float] = field(default_factory=dict)


def cases(folder: Path) -> Iterator[System]:
    for name, it in json.loads((folder / "expected.json").read_text()).items():
        if "error" not in it:
            exact = {key: math.inf if it[key] is None else it[key] for key in ("unavailability", "mttf") if key in it}
            yield System(name, [folder / f"{name}.aadl", *it.get("arguments", [])], exact)


def patterns(folder: Path) -> Iterator[System]:
    """Writes a model of each pattern of the built-in libraries."""
    for library in sorted(REPOSITORY.glob("server/hir/src/builtin/*_Patterns.aadl")):
        pattern = r"^  system implementation (Modular_Redundancy|Standby|Active_Redundancy|Shared_Crew)\.(\w+)"
        for kind, name in re.findall(pattern, library.read_text(), re.M):
            model = folder / f"{library.stem}.{kind}.{name}.aadl"
            model.write_text(f"package P public with {library.stem}; system Top extends {library.stem}::{kind} end Top; "
                             f"system implementation Top.impl extends {library.stem}::{kind}.{name} end Top.impl; end P;")
            missing = str(as_json("solve", model)["diagnostics"])
            yield System(model.stem, [model, *(f"--set={key}={value}" for key, value in VALUES.items() if f"`{key}`" in missing)])


def own() -> Iterator[System]:
    """The models beside this file, each of which derives its closed form."""
    yield System("twin_events", [HERE / "twin_events.aadl"], dict(unavailability=3 / 12, mttf=1 / 3))
    one = dict(unavailability=3 / 11, catastrophic=1 / 11, mttf=1.0)
    yield System("catastrophe", [HERE / "catastrophe.aadl", "--root=Single.impl"], one)
    both = dict(unavailability=1 - (8 / 11) ** 2, catastrophic=1 / 121, mttf=0.5)
    yield System("catastrophe_pair", [HERE / "catastrophe.aadl", "--root=Pair.impl"], both)
    down = 1 / 5
    at_least_three = sum(math.comb(6, count) * down**count * (1 - down) ** (6 - count) for count in range(3, 7))
    values = ["--set=λ=1e-7", "--set=lambda=3e-7", "--set=μ=1.6e-6", "--set=never=0"]
    yield System("odd_names", [HERE / "odd_names.aadl", *values], dict(unavailability=at_least_three))
