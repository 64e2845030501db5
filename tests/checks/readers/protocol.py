"""The net in JSON, as docs/protocol.md describes it."""
import json

from .net import Net
from .strict import require

KEYS = {
    "places": {"id", "name", "label", "role", "subnet", "tokens", "iteration", "source"},
    "transitions": {"id", "name", "label", "kind", "priority", "expression", "value", "annotation", "rule", "bookkeeping",
                    "origin", "subnet", "iteration", "source"},
    "arcs": {"place", "transition", "kind", "weight"},
}
KINDS = {"input": ["input"], "output": ["output"], "inhibitor": ["inhibitor"], "test": ["input", "output"]}


def read(data: bytes) -> Net:
    """The protocol may gain keys, so only missing ones are refused."""
    net, document = Net(), json.loads(data)
    for part, keys in KEYS.items():
        for it in document[part]:
            require(keys <= it.keys(), f"one of the {part} lacks {keys - it.keys()}")
    for it in document["places"]:
        net.place(it["id"], it["tokens"])
    never = {it["id"] for it in document["transitions"] if it["value"] == 0}
    for it in document["transitions"]:
        require((it["kind"], it["priority"] > 0) in (("timed", False), ("immediate", True)), f"{it['id']} has no such timing")
        if it["id"] not in never:
            net.transition(it["id"], it["value"], it["priority"])
    for it in document["arcs"]:
        require(it["kind"] in KINDS, f"no arc is of the kind {it['kind']}")
        for kind in KINDS[it["kind"]] if it["transition"] not in never else []:
            net.arc(kind, it["place"], it["transition"], it["weight"])
    return net
