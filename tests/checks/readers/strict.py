"""Reading that accepts only what is expected."""
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

NAME = r"[A-Za-z][A-Za-z0-9_]*"
# GreatSPN and PIPE refuse some or all exponents.
DECIMAL = r"\d+\.\d+"
COORDINATE = r"-?\d+(?:\.\d+)?"


class Refused(Exception):
    """The file is not what its format allows."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refused(reason)


def matched(pattern: str, text: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text)
    if not found:
        raise Refused(f"{text[:200]!r} is not {pattern}")
    return found


class Lines:
    """The lines of a text, each of which must match a pattern."""

    def __init__(self, text: str) -> None:
        require(text.endswith("\n"), "the last line has no end")
        self.left = text.split("\n")[-2::-1]

    def take(self, pattern: str) -> re.Match[str]:
        require(self.left, f"the file ends before {pattern}")
        return matched(pattern, self.left.pop())

    def each(self, pattern: str) -> Iterator[re.Match[str]]:
        while self.left and re.fullmatch(pattern, self.left[-1]):
            yield self.take(pattern)

    def end(self) -> None:
        require(not self.left, f"unknown line {self.left[-1:]}")


class Node:
    """An XML element. What is asked for must be there, and `end` refuses whatever was not asked for."""

    def __init__(self, element: Element, namespace: str) -> None:
        self.tag = element.tag
        self.namespace = namespace
        self.attributes = dict(element.attrib)
        self.content = element.text or ""
        self.left = [Node(it, namespace) for it in reversed(element)]
        self.taken: list[Node] = []
        require(not (element.tail or "").strip(), f"text after {self.tag}")

    @staticmethod
    def root(data: bytes, tag: str, namespace: str = "") -> "Node":
        """A comment becomes an element that nothing asks for, since Storm aborts at one."""
        parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True, insert_pis=True))
        try:
            node = Node(ElementTree.fromstring(data, parser), namespace)
        except ElementTree.ParseError as error:
            raise Refused(str(error)) from error
        require(node.tag == namespace + tag, f"the root is {node.tag}")
        return node

    def get(self, name: str, pattern: str) -> str:
        require(name in self.attributes, f"{self.tag} has no {name}")
        return matched(pattern, self.attributes.pop(name))[0]

    def text(self, pattern: str) -> re.Match[str]:
        text, self.content = self.content, ""
        return matched(pattern, text)

    def has(self, tag: str) -> bool:
        return bool(self.left) and self.left[-1].tag == self.namespace + tag

    def child(self, tag: str) -> "Node":
        require(self.has(tag), f"{self.tag} has no {tag} where one is due")
        self.taken.append(self.left.pop())
        return self.taken[-1]

    def each(self, tag: str) -> Iterator["Node"]:
        while self.has(tag):
            yield self.child(tag)

    def position(self) -> None:
        self.get("x", COORDINATE)
        self.get("y", COORDINATE)

    def end(self) -> None:
        unknown = [*self.attributes, *(it.tag for it in self.left), *self.content.split()]
        require(not unknown, f"{self.tag} has unknown parts: {unknown}")
        for node in self.taken:
            node.end()
