"""The three dialects of PNML: ISO/IEC 15909-2, Storm's and PIPE's."""
from .net import Net
from .strict import DECIMAL, NAME, Node, require

GRAMMAR = "http://www.pnml.org/version-2009/grammar"
COUNT = r"[1-9]\d*"
ANY = r"(?s).+"


def label(node: Node, tag: str, pattern: str, holder: str = "value") -> str:
    """The text of a label, or the group in its pattern."""
    found = node.child(tag).child(holder).text(pattern)
    return found[found.lastindex or 0]


def ends(net: Net, arc: Node) -> tuple[str, str]:
    net.declare(arc.get("id", NAME))
    return arc.get("source", NAME), arc.get("target", NAME)


def iso(data: bytes) -> Net:
    net, root = Net(), Node.root(data, "pnml", f"{{{GRAMMAR}/pnml}}")
    top = root.child("net")
    net.declare(top.get("id", NAME))
    top.get("type", f"{GRAMMAR}/ptnet")
    label(top, "name", ANY, "text")
    page = top.child("page")
    net.declare(page.get("id", NAME))

    def identifier(node: Node) -> str:
        label(node, "name", ANY, "text")
        node.child("graphics").child("position").position()
        return node.get("id", NAME)

    for node in page.each("place"):
        net.place(identifier(node), int(label(node, "initialMarking", r"\d+", "text")))
    for node in page.each("transition"):
        name, own = identifier(node), node.child("toolspecific")
        own.get("tool", "faultnet")
        own.get("version", "1")
        is_timed = own.has("timed")
        timing = own.child("timed" if is_timed else "immediate")
        timing.get("rate" if is_timed else "weight", ANY)
        net.transition(name, float(timing.get("value", DECIMAL)), 0 if is_timed else int(timing.get("priority", COUNT)))
        for arc in own.each("inhibitor"):
            net.arc("inhibitor", arc.get("place", NAME), name, int(arc.get("weight", COUNT)))
    for node in page.each("arc"):
        net.directed_arc(*ends(net, node), int(label(node, "inscription", COUNT, "text")))
    root.end()
    return net


def storm(data: bytes) -> Net:
    net, root = Net(), Node.root(data, "pnml")
    top = root.child("net")
    top.get("id", NAME)
    for node in top.each("place"):
        node.child("graphics").child("position").position()
        net.place(node.get("id", f"(?!loc$){NAME}"), int(label(node, "initialMarking", r"Default,(\d+)")))
    for node in top.each("transition"):
        node.child("graphics").child("position").position()
        value, is_timed = float(label(node, "rate", DECIMAL)), label(node, "timed", "true|false") == "true"
        net.transition(node.get("id", NAME), value, 0 if is_timed else int(label(node, "priority", COUNT, "text")))
    for node in top.each("arc"):
        weight = int(label(node, "inscription", f"Default,({COUNT})"))
        net.directed_arc(*ends(net, node), weight, node.child("type").get("value", "normal|inhibition") != "normal")
    root.end()
    return net


def pipe(data: bytes) -> Net:
    """What both PIPE 4.3 and PIPE 5 read alike."""
    net, root = Net(), Node.root(data, "pnml")
    top = root.child("net")
    top.get("id", NAME)
    top.get("type", "P/T net")
    token = top.child("token")
    for key, pattern in dict(id="Default", enabled="true", red=r"\d+", green=r"\d+", blue=r"\d+").items():
        token.get(key, pattern)

    def identifier(node: Node) -> str:
        node.child("graphics").child("position").position()
        name = node.child("name")
        name.child("value").text(ANY)
        name.child("graphics")
        return node.get("id", NAME)

    for node in top.each("place"):
        net.place(identifier(node), int(label(node, "initialMarking", r"Default,(\d+)")))
    for node in top.each("transition"):
        name, value, timed = identifier(node), float(label(node, "rate", DECIMAL)), label(node, "timed", "true|false")
        label(node, "infiniteServer", "false")
        priority = int(label(node, "priority", COUNT))
        net.transition(name, value, 0 if timed == "true" else priority)
    for node in top.each("arc"):
        weight = int(label(node, "inscription", f"Default,({COUNT})"))
        is_inhibitor = node.child("type").get("value", "normal|inhibitor") != "normal"
        require(weight == 1 or not is_inhibitor, "PIPE 5 drops the weight of an inhibitor arc")
        net.directed_arc(*ends(net, node), weight, is_inhibitor)
    root.end()
    return net
