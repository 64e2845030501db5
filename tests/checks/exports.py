"""Reads every export of `faultnet net` back. Each must give the measures of the closed form, and those of `solve`.

usage: exports.py [SYSTEM...]
"""
import json
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import export_models
import export_tools
from export_models import System
from product import REPOSITORY, as_json, run
from readers import CHAINS, NETS, adapt, pnpro
from readers.net import Net
from readers.solver import measures
from readers.strict import Refused

TOLERANCE = 1e-9
# Each must occur in some net, or the models test too little.
FEATURES = {"priorities", "weights", "inhibitor arcs", "weighted inhibitor arcs", "a random start", "a chain as a net"}


def features(net: Net) -> set[str]:
    immediate = [it for it in net.transitions.values() if it.priority]
    inhibitors = [weight for it in net.transitions.values() for weight in it.arcs["inhibitor"].values()]
    found = {"priorities": any(it.priority > 1 for it in immediate), "weights": any(it.value != 1 for it in immediate),
             "inhibitor arcs": bool(inhibitors), "weighted inhibitor arcs": any(it > 1 for it in inhibitors),
             "a chain as a net": "p_state_0" in net.places}
    return {name for name, holds in found.items() if holds}


def check(system: System, kind: str, folder: Path, wanted: list[tuple[str, float]]) -> set[str]:
    """Returns the features that the export has."""
    path = folder / f"export.{kind}"
    done = run("net", *system.arguments, "--format", kind, "-o", path)
    if done.returncode and kind in CHAINS and "starts in one of several states" in done.stderr:
        assert NETS["json"]((folder / "export.json").read_bytes()).states()[0].is_vanishing
        return {"a random start"}
    assert done.returncode == 0, done.stderr
    if kind in ("dot", "svg"):
        tool = export_tools.graphviz if kind == "dot" else export_tools.librsvg
        tool(path, json.loads((folder / "export.json").read_bytes()))
        return set()
    if kind in CHAINS:
        got, found = measures(*CHAINS[kind](path.read_bytes())), set()
    else:
        net = NETS[kind](path.read_bytes())
        got, found = measures(net.states()), features(net)
        if kind == "pnml":
            export_tools.pm4py(path, net)
    figures = got._asdict()
    if "catastrophic" in system.exact and kind in CHAINS:
        figures["catastrophic"] = measures(*CHAINS[kind](path.read_bytes(), "catastrophic")).unavailability
    elif "catastrophic" in system.exact and kind == "surf2":
        figures["catastrophic"] = measures(adapt.surf2(path.read_bytes(), "catastrophic").states()).unavailability
    for name, value in wanted:
        if name in figures:
            assert math.isclose(figures[name], value, rel_tol=TOLERANCE), f"{figures} has not the {name} {value}"
    return found


def check_open_parameter() -> None:
    """A symbol with no value is left open in `pnpro`, and is bound here."""
    [system] = [it for it in export_models.own() if it.name == "odd_names"]
    done = run("net", *(it for it in system.arguments if not str(it).startswith("--set=μ=")), "--format", "pnpro")
    got = measures(pnpro.read(done.stdout.encode(), {"c_mu": 1.6e-6}).states())
    assert math.isclose(got.unavailability, system.exact["unavailability"], rel_tol=TOLERANCE), got


def systems(folder: Path) -> list[System]:
    examples = [System(it, [REPOSITORY / "examples" / it]) for it in ("computer", "pumps")]
    return [*export_models.cases(REPOSITORY / "tests/cases"), *export_models.cases(REPOSITORY / "tests/cases/emv2"),
            *export_models.own(), *export_models.patterns(folder), *examples]


def main(names: list[str]) -> bool:
    check_open_parameter()
    count, seen = Counter[bool](), set[str]()
    with tempfile.TemporaryDirectory() as folder:
        for system in (it for it in systems(Path(folder)) if not names or it.name in names):
            solved = as_json("solve", *system.arguments)
            wanted = [*system.exact.items(), ("unavailability", solved["unavailability"])]
            wanted.append(("mttf", math.inf if solved["mttf"] is None else solved["mttf"]))
            for kind in [*NETS, *CHAINS, "dot", "svg"]:
                try:
                    seen |= check(system, kind, Path(folder), wanted)
                    count[True] += 1
                except (AssertionError, Refused) as error:
                    count[False] += 1
                    print(f"{system.name} as {kind}: {error!r}", flush=True)
    print(f"{count[True]} passed, {count[False]} failed")
    assert names or seen == FEATURES, f"no export has {FEATURES - seen}"
    return count[False] > 0 or not count


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
