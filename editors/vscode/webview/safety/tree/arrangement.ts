// Where the cells of a fault tree go. Inputs stand side by side below their gate where the width allows it, and are
// listed one below the other where it does not. So a tree of any size keeps its text readable, and grows downwards.

import type { Point, Rectangle } from "../../geometry";
import type { Cell } from "./outline";
import { LINE_HEIGHT, textWidth, wrap } from "../../text";

export const SYMBOL = 30;
export const PADDING = 6;
const GAP = 12;
const STEM = 8;
const INDENT = 26;
const UPRIGHT_WIDTH = 148;
const LISTED_WIDTH = { least: 170, most: 440 };
/** Beside a listed box: its symbol before it, and a transfer triangle after it. */
const BESIDE = { before: SYMBOL + 12, after: 30 };
const HANDLE_WIDTH = 44;
const MOST_LINES = 4;

export interface Placed {
  cell: Cell;
  /** An upright cell has its symbol below its box; a listed one has it before. */
  isListed: boolean;
  listsInputs: boolean;
  lines: string[];
  details: string[];
  box: Rectangle;
  /** The middle of the symbol's upper edge. */
  symbol: Point;
}

export interface Arranged {
  placed: Map<Cell, Placed>;
  width: number;
  height: number;
}

/** A cell with all that is below it. */
interface Block extends Placed {
  inputs: Block[];
  /** The widths that it needs if it is listed, if it is upright and as narrow as can be, and if nothing is listed. */
  needs: { listed: number; narrow: number; wide: number };
  room: number;
  frame: Rectangle;
}

const total = (blocks: Block[], of: (it: Block) => number): number =>
  blocks.reduce((sum, it) => sum + of(it) + GAP, -GAP);
const most = (blocks: Block[], of: (it: Block) => number): number =>
  blocks.reduce((max, it) => Math.max(max, of(it)), 0);
/** The single input of an OR goes straight below it, so that a long chain stays narrow. */
const isLink = ({ inputs, cell }: Block): boolean => inputs.length === 1 && cell.node.kind === "or";
const indent = (block: Block): number => (block.isListed && isLink(block) ? 0 : INDENT);
/** Where the line down to listed inputs runs, from the left of the block. */
const SPINE = SYMBOL / 2 + 3;

export function labelOf({ node }: Cell): string {
  return node.label || node.name;
}

function measureNeeds(block: Block): void {
  const { inputs } = block;
  const below = most(inputs, (it) => it.needs.listed);
  const listed = Math.max(BESIDE.before + LISTED_WIDTH.least + BESIDE.after, below + (isLink(block) ? 0 : INDENT));
  const narrow = Math.min(
    total(inputs, (it) => it.needs.narrow),
    below + INDENT,
  );
  const wide = total(inputs, (it) => it.needs.wide);
  block.needs = { listed, narrow: Math.max(UPRIGHT_WIDTH, narrow), wide: Math.max(UPRIGHT_WIDTH, wide) };
}

/** Shares a block's room among its inputs, and sizes its own box. */
function shareRoom(block: Block, detail: string): void {
  const { inputs, room } = block;
  const [narrow, wide] = [total(inputs, (it) => it.needs.narrow), total(inputs, (it) => it.needs.wide)];
  block.listsInputs = inputs.length > 0 && (block.isListed || (inputs.length > 1 && narrow > room));
  const spare = wide > narrow ? Math.min(1, Math.max(0, room - narrow) / (wide - narrow)) : 0;
  for (const input of inputs) {
    const share = input.needs.narrow + spare * (input.needs.wide - input.needs.narrow);
    input.isListed = block.listsInputs;
    input.room = block.listsInputs ? room - indent(block) : inputs.length === 1 ? room : share;
  }
  const label = labelOf(block.cell);
  const handle = block.cell.state === "open" || block.cell.state === "folded" ? HANDLE_WIDTH : 0;
  const wanted = Math.max(textWidth(label), textWidth(detail) + handle) + 2 * PADDING + 1;
  const allowed = Math.min(LISTED_WIDTH.most, block.isListed ? room - BESIDE.before - BESIDE.after : room);
  const least = block.isListed ? LISTED_WIDTH.least : UPRIGHT_WIDTH;
  const width = Math.max(least, Math.min(wanted, allowed));
  block.lines = label ? wrap(label, width - 2 * PADDING, MOST_LINES) : [];
  block.details = wrap(detail, width - 2 * PADDING - handle, MOST_LINES);
  block.box = {
    x: 0,
    y: 0,
    width,
    height: Math.max(SYMBOL - 6, (block.lines.length + block.details.length) * LINE_HEIGHT + PADDING + 1),
  };
}

/** Places a block's own parts and its inputs, relative to its corner. */
function pack(block: Block): void {
  const { inputs, box, symbol, frame } = block;
  if (block.isListed) {
    [box.x, box.y, symbol.x, symbol.y] = [BESIDE.before, STEM, SPINE, STEM + 2];
    [frame.width, frame.height] = [box.x + box.width + BESIDE.after, STEM + Math.max(box.height, SYMBOL + 2)];
  } else {
    const isBare = block.cell.node.kind === "or" && block.cell.node.inputs.length === 1 && inputs.length === 1;
    [symbol.x, symbol.y] = [block.listsInputs ? SPINE : box.width / 2, box.height + STEM];
    [frame.width, frame.height] = [box.width, isBare ? box.height : symbol.y + SYMBOL];
  }
  if (block.listsInputs) {
    for (const input of inputs) {
      [input.frame.x, input.frame.y] = [indent(block), frame.height + 2];
      frame.width = Math.max(frame.width, input.frame.x + input.frame.width);
      frame.height = input.frame.y + input.frame.height;
    }
  } else if (inputs.length > 0) {
    const width = total(inputs, (it) => it.frame.width);
    let x = Math.max(0, (box.width - width) / 2);
    for (const input of inputs) {
      [input.frame.x, input.frame.y] = [x, frame.height + 2 * STEM];
      x += input.frame.width + GAP;
    }
    // A gate stands between its outer inputs, and an inhibit gate straight above its first.
    const outer = [inputs[0], block.cell.node.kind === "inhibit" ? inputs[0] : inputs.at(-1)];
    const middle = outer.reduce((sum, it) => sum + (it ? it.frame.x + it.box.x + it.box.width / 2 : 0), 0) / 2;
    frame.width = Math.max(box.width, width);
    box.x = Math.min(Math.max(0, middle - box.width / 2), frame.width - box.width);
    symbol.x = box.x + box.width / 2;
    frame.height += 2 * STEM + most(inputs, (it) => it.frame.height);
  }
}

/** `cells` are in reading order. `detail` gives what each box says below its label. */
export function arrange(cells: Cell[], room: number, detail: (cell: Cell) => string): Arranged {
  const placed = new Map<Cell, Block>();
  const nowhere = (): Rectangle => ({ x: 0, y: 0, width: 0, height: 0 });
  for (const cell of cells) {
    const shape = {
      isListed: false,
      listsInputs: false,
      lines: [],
      details: [],
      box: nowhere(),
      symbol: { x: 0, y: 0 },
    };
    const block = { ...shape, cell, inputs: [], needs: { listed: 0, narrow: 0, wide: 0 }, room, frame: nowhere() };
    placed.set(cell, block);
    (cell.parent && placed.get(cell.parent))?.inputs.push(block);
  }
  const blocks = [...placed.values()];
  blocks.toReversed().forEach(measureNeeds);
  blocks.forEach((block) => shareRoom(block, detail(block.cell)));
  blocks.toReversed().forEach(pack);
  for (const { frame, box, symbol, inputs } of blocks) {
    for (const part of [box, symbol, ...inputs.map((it) => it.frame)]) {
      part.x += frame.x;
      part.y += frame.y;
    }
  }
  return { placed, width: blocks[0]?.frame.width ?? 0, height: blocks[0]?.frame.height ?? 0 };
}
