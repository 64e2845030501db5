// Which nodes of a fault tree are drawn, and where a shared one is at home. Nothing here recurses, since a tree can be
// as deep as it is large.

import type { TreeNode } from "../../../src/safety-protocol";

/** One node in one place of the picture. A shared node has a cell below each of its gates. */
export interface Cell {
  key: string;
  index: number;
  node: TreeNode;
  parent: Cell | undefined;
  /** Which input of its parent it is, from 0. */
  position: number;
  depth: number;
  children: Cell[];
  /** A transfer stands for a gate that is drawn elsewhere. */
  state: "leaf" | "open" | "folded" | "transfer";
}

/** Whether each gate is open, by its key. */
export type Folds = Map<string, boolean>;

/** Names that an edit elsewhere leaves alone. A node with no name is counted within the nearest named one above it. */
function keysOf(nodes: TreeNode[]): string[] {
  const [within, seen] = [new Map<number, string>(), new Map<string, number>()];
  return nodes.map(({ name, inputs }, index) => {
    const stem = name || (within.get(index) ?? "");
    const earlier = seen.get(stem) ?? 0;
    seen.set(stem, earlier + 1);
    inputs.filter((input) => !within.has(input)).forEach((input) => within.set(input, stem));
    return `${stem} ${earlier}`;
  });
}

export class Outline {
  private readonly keys: string[];
  /** The nodes that can be drawn, the nearest to the top first. */
  readonly order: number[];
  /** The gate below which each node is drawn in full: the one nearest to the top. */
  private readonly homes = new Map<number, number>();
  /** How many gates each node is an input of. */
  readonly uses = new Map<number, number>();
  /** The number in the triangles of each shared gate. */
  readonly transfers = new Map<number, number>();

  constructor(
    readonly nodes: TreeNode[],
    private readonly isKept: (index: number) => boolean = () => true,
  ) {
    this.keys = keysOf(nodes);
    this.order = nodes.length > 0 ? [0] : [];
    for (const gate of this.order) {
      for (const input of this.inputs(gate)) {
        this.uses.set(input, (this.uses.get(input) ?? 0) + 1);
        if (!this.homes.has(input)) {
          this.homes.set(input, gate);
          this.order.push(input);
        }
      }
    }
    const shared = this.order.filter((it) => (this.uses.get(it) ?? 0) > 1 && this.inputs(it).length > 0);
    shared.forEach((gate, index) => this.transfers.set(gate, index + 1));
  }

  inputs(index: number): number[] {
    return this.nodes[index]?.inputs.filter(this.isKept) ?? [];
  }

  key(index: number): string {
    return this.keys[index] ?? "";
  }

  /** Opens the gates that `folds` does not know, from the top down, while the picture has room. */
  settle(folds: Folds, room: number): void {
    const visible = new Set([0]);
    let size = 1;
    // The first gate with several inputs is open however many they are.
    const first = this.order.find((gate) => this.inputs(gate).length > 1);
    for (const gate of this.order) {
      const inputs = this.inputs(gate);
      const isOpen =
        folds.get(this.key(gate)) ?? (visible.has(gate) && (size + inputs.length <= room || gate === first));
      if (inputs.length > 0) {
        folds.set(this.key(gate), isOpen);
      }
      if (isOpen && visible.has(gate)) {
        size += inputs.length;
        inputs.filter((it) => this.homes.get(it) === gate).forEach((it) => visible.add(it));
      }
    }
  }

  /** Goes on opening below a gate for as long as there is only one way down. */
  openChain(gate: number, folds: Folds): void {
    for (let inputs = this.inputs(gate); inputs.length === 1; inputs = this.inputs(inputs[0] ?? -1)) {
      folds.set(this.key(inputs[0] ?? -1), true);
    }
  }

  /** Opens every gate above a node. */
  uncover(index: number, folds: Folds): void {
    for (let gate = this.homes.get(index); gate !== undefined; gate = this.homes.get(gate)) {
      folds.set(this.key(gate), true);
    }
  }

  /** In reading order: each cell comes before its inputs, and they before its next sibling. */
  cells(folds: Folds): Cell[] {
    const cells: Cell[] = [];
    const pending = [{ index: 0, position: 0, parent: undefined as Cell | undefined }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { index, position, parent } = next;
      const node = this.nodes[index];
      if (!node) {
        continue;
      }
      const isHome =
        !parent || (this.homes.get(index) === parent.index && parent.node.inputs.indexOf(index) === position);
      const isLeaf = this.inputs(index).length === 0;
      const state = isLeaf ? "leaf" : !isHome ? "transfer" : folds.get(this.key(index)) ? "open" : "folded";
      const key = isHome ? this.key(index) : `${this.key(index)} in ${this.key(parent.index)}`;
      const cell: Cell = { key, index, node, parent, position, state, depth: (parent?.depth ?? -1) + 1, children: [] };
      cells.push(cell);
      parent?.children.push(cell);
      const inputs = state === "open" ? node.inputs.map((it, at) => ({ index: it, position: at, parent: cell })) : [];
      inputs
        .reverse()
        .filter((it) => this.isKept(it.index))
        .forEach((it) => pending.push(it));
    }
    return cells;
  }
}
