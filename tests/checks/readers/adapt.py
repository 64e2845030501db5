"""The two outputs of ADAPT: its XMI, and the archive of Surf-2. All their immediate transitions have one priority."""
import io
import tarfile

from .net import Net
from .strict import COORDINATE, DECIMAL, NAME, Lines, Node, matched, require

TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
POINT = f"{COORDINATE} {COORDINATE}"
EMPTY = ["Etude", "Invariant", "Invariant.tmp", "Noms_Etudes", "lock"]
DATES = ["date_sauv_modele", "date_sauv_part"]


def xmi(data: bytes) -> Net:
    net, root, names = Net(), Node.root(data, "{http://PetriNet}PetriNet"), {}
    root.get("{http://www.omg.org/XMI}version", r"2\.0")
    for index, node in enumerate(root.each("namedElement")):
        name = names[f"//@namedElement.{index}"] = node.get("name", NAME)
        if node.get(TYPE, "PetriNet:(Place|Transition)") == "PetriNet:Place":
            net.place(name, int(node.get("InitialMarking", r"\d+")))
        else:
            net.transition(name, float(node.get("Param", DECIMAL)), int(node.get("Occurrence", "poisson|fixed") == "fixed"))
    for node in root.each("arcs"):
        kind = "output"
        if node.get(TYPE, "PetriNet:(PlaceToTransition|TransitionToPlace)") == "PetriNet:PlaceToTransition":
            kind = "inhibitor" if node.get("Inhibitor", "true|false") == "true" else "input"
        place, transition = (names.get(node.get(it, ".+"), "nothing") for it in ("place", "transition"))
        net.arc(kind, place, transition, int(node.get("weight", r"\d+")))
    root.end()
    return net


def members(data: bytes) -> dict[str, str]:
    files, folders = {}, set()
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for member in archive:
            folder, name = matched(r"(RP\d+)/([\w.]+)", member.name).groups()
            content = archive.extractfile(member)
            require(content and name not in files, f"{name} is no file, or is there twice")
            files[name] = content.read().decode("ascii") if content else ""
            folders.add(folder)
    require(len(folders) == 1 and files.keys() == {*EMPTY, *DATES, "Part", "Part.tmp", "Net"}, f"the archive holds {[*files]}")
    require(not any(files[it] for it in EMPTY) and files["Part"] == files["Part.tmp"], "a file has the wrong content")
    for name in DATES:
        matched(r"\d{8} \d{6}\n", files[name])
    return files


def counted(lines: Lines, prefix: str, pattern: str) -> str:
    """A text that follows its length, and the line of its offset."""
    length, text = lines.take(rf"{prefix}(\d+) ({pattern})").groups()
    require(int(length) == len(text), f"{text} has not {length} characters")
    lines.take(POINT)
    return text


def state_class(lines: Lines, name: str, net: Net) -> list[str]:
    text = lines.take(f"{name}=(.+);")[1]
    places = [] if text == "{}" else [matched(rf"\{{m\(({NAME})\) = 1\}}", it)[1] for it in text.split(" or ")]
    require(set(places) <= net.places.keys(), f"{name} names no place")
    return places


def surf2(data: bytes, label: str = "failed") -> Net:
    net, files, names = Net(), members(data), {}
    lines = Lines(files["Net"])
    nodes, arcs = map(int, lines.take(r"# (\d+) (\d+)").groups())
    for number in range(1, nodes + 1):
        kind = lines.take(f"@ {number} ([234])")[1]
        name = names[f"{number} {kind}"] = counted(lines, "", NAME)
        if kind == "2":
            net.place(name, int(counted(lines, "@ ", r"\d+")))
        else:
            net.transition(name, float(counted(lines, "@ ", DECIMAL)), int(kind == "4"))
        for pattern in "0", "0", POINT:
            lines.take(pattern)
    for _ in range(arcs):
        source, target = (names.get(it, "nothing") for it in lines.take(r"@ (\d+ \d) (\d+ \d)").groups())
        weight = int(counted(lines, "@ ", r"\d+"))
        net.directed_arc(source, target, weight or 1, is_inhibitor=weight == 0)
        lines.take("0")
        count, points = lines.take(rf"(\d+)((?: {POINT}){{2,}})").groups()
        require(len(points.split()) == 2 * int(count), f"{points} are not {count} points")
    lines.take("0")
    lines.end()
    lines = Lines(files["Part"])
    lines.take("STATE_CLASS")
    net.failed = {it.lower(): state_class(lines, it, net) for it in ("Failed", "Catastrophic")}[label]
    lines.take("PARTITION")
    lines.take("Part=IMPROPER Failed CATASTROPHIC Catastrophic;")
    lines.end()
    return net
