"""The strict readers refuse a file with any part added or taken away, and their solver gives closed forms."""
import copy
import io
import math
import subprocess
import tarfile
import unittest
from collections.abc import Callable, Iterator
from xml.etree import ElementTree

from product import BINARY, REPOSITORY
from readers import CHAINS, NETS, adapt
from readers.solver import State, measures
from readers.strict import Refused

# A net may have any number of these.
REPEATED = {"place", "transition", "arc", "namedElement", "arcs", "inhibitor"}


def export(kind: str) -> bytes:
    command = [str(BINARY), "net", str(REPOSITORY / "tests/cases/isolated.aadl"), "--format", kind]
    return subprocess.run(command, capture_output=True, check=True).stdout


def spoilt_documents(data: bytes) -> Iterator[bytes]:
    root = ElementTree.fromstring(data)
    for index, element in enumerate(root.iter()):
        for change in [*element.attrib, *range(len(element)), "+element", "+attribute", "+comment"]:
            spoilt = copy.deepcopy(root)
            own = list(spoilt.iter())[index]
            if change == "+attribute":
                own.set("unknown", "1")
            elif change in ("+element", "+comment"):
                own.append(ElementTree.Element("unknown") if change == "+element" else ElementTree.Comment("note"))
            elif isinstance(change, str):
                del own.attrib[change]
            elif own[change].tag.split("}")[-1] in REPEATED:
                continue
            else:
                del own[change]
            yield ElementTree.tostring(spoilt)


def spoilt_lines(data: bytes) -> Iterator[bytes]:
    lines = data.splitlines(keepends=True)
    for index, line in enumerate(lines):
        yield b"".join([*lines[:index], b"unknown\n", *lines[index:]])
        if line.strip():
            yield b"".join(lines[:index] + lines[index + 1:])


def archive(files: dict[str, bytes]) -> bytes:
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(f"RP1/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return out.getvalue()


class Readers(unittest.TestCase):
    def refuses(self, read: Callable[[bytes], object], whole: bytes, spoilt: list[bytes]) -> None:
        read(whole)
        self.assertGreater(len(spoilt), 10)
        for data in spoilt:
            with self.assertRaises(Refused, msg=data):
                read(data)

    def test_xml(self) -> None:
        for kind in "pnpro", "pnml", "storm-pnml", "pipe", "xmi":
            with self.subTest(kind):
                data = export(kind)
                self.refuses(NETS[kind], ElementTree.tostring(ElementTree.fromstring(data)), list(spoilt_documents(data)))

    def test_chains(self) -> None:
        for kind, read in CHAINS.items():
            with self.subTest(kind):
                self.refuses(read, export(kind), list(spoilt_lines(export(kind))))

    def test_surf2(self) -> None:
        files = {name: text.encode() for name, text in adapt.members(export("surf2")).items()}
        spoilt = [files | {"Net": it} for it in spoilt_lines(files["Net"])]
        spoilt += [files | {"Part": it, "Part.tmp": it} for it in spoilt_lines(files["Part"])]
        spoilt += [{name: it for name, it in files.items() if name != gone} for gone in files]
        self.refuses(adapt.surf2, archive(files), [archive(it) for it in spoilt])


class Solver(unittest.TestCase):
    def test_a_masked_fault(self) -> None:
        """A fault of rate 0.001 is masked with weight 3 or crashes with weight 1, and a repair has the rate 0.1."""
        got = measures([State({1: 0.001}, False, False), State({0: 3, 2: 1}, True, False), State({0: 0.1}, False, True)])
        self.assertAlmostEqual(got.unavailability, 1 / 401, delta=1e-15)
        self.assertAlmostEqual(got.mttf, 4000, delta=1e-9)

    def test_two_ends(self) -> None:
        got = measures([State({1: 1, 2: 3}, False, False), State({}, False, True), State({}, False, False)])
        self.assertEqual(got, (0.25, math.inf))

    def test_a_loop_in_no_time(self) -> None:
        with self.assertRaises(Refused):
            measures([State({1: 1}, True, False), State({0: 1}, True, False)])


if __name__ == "__main__":
    unittest.main()
