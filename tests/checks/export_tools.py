"""Other people's tools read the exports that hold no whole GSPN, and must find the net that the strict readers do."""
import contextlib
import io
import json
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from readers.net import Net

with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    from pm4py.objects.petri_net.importer import importer


def quietly(*command: object) -> bytes:
    done = subprocess.run([str(it) for it in command], capture_output=True, check=True)
    assert not done.stderr, (command, done.stderr)
    return done.stdout


def graphviz(path: Path, net: Any) -> None:
    """`net` is the export in JSON."""
    graph = json.loads(quietly("dot", "-Tdot_json", path))
    nodes = {it["_gvid"]: it for it in graph["objects"] if "shape" in it}
    shapes = {it["id"]: ("ellipse", False) for it in net["places"]}
    shapes |= {it["id"]: ("box", it["kind"] == "immediate") for it in net["transitions"]}
    assert {it["name"]: (it["shape"], it.get("style") == "filled") for it in nodes.values()} == shapes
    arcs: Counter[tuple[str, str, str, int]] = Counter()
    for edge in graph.get("edges", []):
        tail, head, weight = nodes[edge["tail"]], nodes[edge["head"]], int(edge.get("label") or 1)
        if tail["shape"] == "box":
            arcs[head["name"], tail["name"], "output", weight] += 1
        else:
            kind = "test" if edge.get("dir") == "both" else "inhibitor" if edge.get("arrowhead") == "odot" else "input"
            arcs[tail["name"], head["name"], kind, weight] += 1
    assert arcs == Counter((it["place"], it["transition"], it["kind"], it["weight"]) for it in net["arcs"])


def librsvg(path: Path, net: Any) -> None:
    assert quietly("rsvg-convert", "--width=400", "--height=400", "--keep-aspect-ratio", path).startswith(b"\x89PNG")
    words = "\n".join(ElementTree.parse(path).getroot().itertext())
    drawn = [it for it in net["places"] if it["role"] == "state"] + [it for it in net["transitions"] if not it["bookkeeping"]]
    assert not [it["id"] for it in drawn if it["label"] not in words]


def pm4py(path: Path, net: Net) -> None:
    """It sees the place/transition net, without what is under `toolspecific`."""
    read, marking, _ = importer.apply(str(path), parameters={"auto_guess_final_marking": True})
    assert {it.name: marking[it] for it in read.places} == net.places
    found = {it.name: ({arc.source.name: arc.weight for arc in it.in_arcs}, {arc.target.name: arc.weight for arc in it.out_arcs})
             for it in read.transitions}
    assert found == {name: (it.arcs["input"], it.arcs["output"]) for name, it in net.transitions.items()}
