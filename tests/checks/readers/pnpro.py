"""GreatSPN's project file, as far as its editor and Storm read it alike."""
import ast
import operator
from collections.abc import Callable

from .net import Net
from .strict import DECIMAL, NAME, Node, Refused, matched

KEYWORDS = ("A|E|F|G|I|S|U|X|AF|AG|AX|EF|EG|EX|All|CN|Card|If|Subclass|when|ever|en|bounds|deadlock|initial|Uniform|Erlang|"
            "True|False|Infinite|clock|in|Min|Max|Mod|Pow|Abs|Exp|Log|loc")
IDENTIFIER = f"(?!(?:{KEYWORDS})$){NAME}"
OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


def evaluated(text: str, constants: dict[str, float]) -> float:
    """Arithmetic over constants. The two tools share no function."""
    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant():
                return float(matched(DECIMAL, text[node.col_offset:node.end_col_offset])[0])
            case ast.Name(id=name) if name in constants:
                return constants[name]
            case ast.UnaryOp(op=ast.USub()):
                return -value(node.operand)
            case ast.BinOp() if type(node.op) in OPERATORS:
                return OPERATORS[type(node.op)](value(node.left), value(node.right))
        raise Refused(f"{ast.unparse(node)} in {text} is no arithmetic over constants")

    try:
        return value(ast.parse(text, mode="eval").body)
    except SyntaxError as error:
        raise Refused(f"{text} is no expression") from error


def read(data: bytes, bindings: dict[str, float] | None = None) -> Net:
    """`bindings` gives the open parameters their values."""
    net, root = Net(), Node.root(data, "project")
    root.get("name", NAME)
    root.get("version", "121")
    page = root.child("gspn")
    page.get("name", IDENTIFIER)
    nodes, constants = page.child("nodes"), {}

    def identifier(node: Node) -> str:
        node.position()
        return node.get("name", IDENTIFIER)

    while nodes.has("constant") or nodes.has("template"):
        node = nodes.child("constant" if nodes.has("constant") else "template")
        name = net.declare(identifier(node))
        if node.tag == "constant":
            node.get("consttype", "REAL")
            constants[name] = float(node.get("value", f"-?{DECIMAL}"))
        else:
            node.get("type", "REAL")
            constants |= {key: value for key, value in (bindings or {}).items() if key == name}
    for node in nodes.each("place"):
        net.place(identifier(node), int(node.get("marking", r"\d+")))
    for node in nodes.each("transition"):
        if node.get("type", "EXP|IMM") == "EXP":
            node.get("nservers", "1")
            net.transition(identifier(node), evaluated(node.get("delay", ".+"), constants), 0)
        else:
            priority = int(node.get("priority", r"[1-9]\d*"))
            net.transition(identifier(node), evaluated(node.get("weight", ".+"), constants), priority)
    for node in page.child("edges").each("arc"):
        kind, tail, head = node.get("kind", "INPUT|OUTPUT|INHIBITOR"), node.get("tail", NAME), node.get("head", NAME)
        place, transition = (head, tail) if kind == "OUTPUT" else (tail, head)
        net.arc(kind.lower(), place, transition, int(node.get("mult", r"\d+")))
    root.end()
    return net
