// An arranged fault tree as SVG elements.

import { svg } from "../../dom";
import { counted, number } from "../../figures";
import type { Point, Rectangle } from "../../geometry";
import { type Arranged, labelOf, PADDING, type Placed, SYMBOL } from "./arrangement";
import { isBasicEvent } from "./lighting";
import type { Cell, Outline } from "./outline";
import { drawSymbol, nameOfSymbol } from "./symbols";
import { LINE_HEIGHT, textWidth } from "../../text";

export interface TreeDrawing {
  root: SVGGElement;
  elements: Map<Cell, SVGGElement>;
}

/** What a box says below its label: its probability, its turn below a priority AND, and how often a leaf is repeated. */
export function detailOf(
  { node, parent, position, state, index }: Cell,
  outline: Outline,
  hasFigures: boolean,
): string {
  const uses = outline.uses.get(index) ?? 0;
  const parts = [
    parent?.node.kind === "priority-and" && `step ${position + 1}`,
    node.probability === null ? hasFigures && isBasicEvent(node) && "no value" : number(node.probability, 3),
    state === "leaf" && uses > 1 && `in ${uses} places`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** From a gate to one of its inputs. */
function line(gate: Placed, input: Placed): string {
  const start = `M${gate.symbol.x} ${gate.isListed ? gate.symbol.y + SYMBOL / 2 : gate.box.y + gate.box.height}`;
  if (input.isListed) {
    return `${start}V${input.symbol.y - 6}H${input.symbol.x}V${input.symbol.y + SYMBOL / 2}`;
  }
  const isAtSide = gate.cell.node.kind === "inhibit" && input.cell.position === 1;
  return `${start}V${isAtSide ? gate.symbol.y + SYMBOL / 2 : input.box.y - 8}H${input.box.x + input.box.width / 2}V${input.box.y}`;
}

/** Folds and unfolds, and says how many inputs are out of sight. */
function handle({ cell, box }: Placed): SVGElement {
  const hidden = cell.node.inputs.length - cell.children.length;
  const text =
    cell.state === "folded" ? `+${hidden}` : hidden > 0 ? `− ${cell.children.length}/${cell.node.inputs.length}` : "−";
  const width = Math.max(18, textWidth(text) + 6);
  const [x, y] = [box.x + box.width - width - 3, box.y + box.height - LINE_HEIGHT - 3];
  return svg(
    "g",
    { class: "handle" },
    svg("title", {}, cell.state === "folded" ? `Unfold ${counted(hidden, "input")}` : "Fold"),
    svg("rect", { x, y, width, height: LINE_HEIGHT, rx: 3 }),
    svg("text", { x: x + width / 2, y: y + 11 }, text),
  );
}

/** The triangle at the side of a shared gate, where it is drawn in full. */
function transferOut({ box, symbol, isListed }: Placed, mark: string): SVGElement {
  const [from, y] = isListed ? [box.x + box.width, box.y + 4] : [symbol.x, box.y + box.height + 4];
  const x = from + (isListed ? 16 : 36);
  const triangle = drawSymbol("transfer", `translate(${x} ${y}) scale(0.8)`, mark);
  return svg("g", { class: "transfer-out" }, svg("path", { class: "wire", d: `M${from} ${y}H${x}` }), triangle);
}

function drawCell(placed: Placed, outline: Outline, detail: string): SVGGElement {
  const { cell, box, symbol, isListed, lines, details } = placed;
  const { node, state } = cell;
  const transfer = outline.transfers.get(cell.index)?.toString();
  const kind = state === "transfer" ? "transfer" : node.kind;
  const isBare = kind === "or" && node.inputs.length === 1;
  const mark = kind === "transfer" ? transfer : node.at_least?.toString();
  const meaning =
    kind === "vote" ? `at least ${node.at_least ?? ""} of ${node.inputs.length}` : isBare ? "" : nameOfSymbol(kind);
  const description = [labelOf(cell), node.name !== labelOf(cell) && node.name, meaning, detail].filter(Boolean);
  const stem = isListed
    ? `M${symbol.x} ${symbol.y + 12}H${box.x}`
    : `M${symbol.x} ${box.y + box.height}V${symbol.y + 1}`;
  const text = (content: string, index: number): SVGElement =>
    svg(
      "text",
      {
        class: index < lines.length ? "title" : "title detail",
        x: box.x + PADDING,
        y: box.y + (index + 1) * LINE_HEIGHT,
      },
      content,
    );
  const isGate = state === "open" || state === "folded";
  return svg(
    "g",
    {
      class: `cell ${state}`,
      role: "treeitem",
      tabindex: -1,
      "data-key": cell.key,
      "data-name": node.name,
      "aria-level": cell.depth + 1,
      "aria-expanded": isGate ? String(state === "open") : undefined,
      "aria-label": description.join(", "),
    },
    svg("title", {}, description.join("\n")),
    (isListed || !isBare) && svg("path", { class: "wire", d: stem }),
    svg("rect", { class: "outline", ...box }),
    ...[...lines, ...details].map(text),
    !isBare && drawSymbol(kind, `translate(${symbol.x} ${symbol.y})`, mark),
    isGate && transfer && transferOut(placed, transfer),
    isGate && handle(placed),
  );
}

/** Draws some cells, and the lines that reach into a part of the picture. */
export function drawTree(
  { placed }: Arranged,
  outline: Outline,
  lit: Set<number>,
  detail: (cell: Cell) => string,
  part: { has(cell: Cell): boolean; meets(area: Rectangle): boolean },
): TreeDrawing {
  const [elements, cells] = [new Map<Cell, SVGGElement>(), svg("g")];
  const wires = { plain: "", lit: "" };
  for (const [cell, own] of placed) {
    if (part.has(cell) || part.meets(own.box)) {
      const element = drawCell(own, outline, detail(cell));
      element.classList.toggle("holds", lit.has(cell.index));
      elements.set(cell, element);
      cells.append(element);
    }
    const gate = cell.parent && placed.get(cell.parent);
    if (gate && part.meets(between(gate.symbol, own.symbol))) {
      wires[lit.has(cell.index) && lit.has(gate.cell.index) ? "lit" : "plain"] += line(gate, own);
    }
  }
  const lines = [svg("path", { class: "wire", d: wires.plain }), svg("path", { class: "wire holds", d: wires.lit })];
  return { root: svg("g", {}, ...lines, cells), elements };
}

function between(upper: Point, lower: Point): Rectangle {
  return { x: Math.min(upper.x, lower.x), y: upper.y, width: Math.abs(upper.x - lower.x), height: lower.y - upper.y };
}
