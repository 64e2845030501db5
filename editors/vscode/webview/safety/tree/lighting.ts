// What the events of a cut set make true in a fault tree.

import type { TreeNode } from "../../../src/safety-protocol";

export interface Lighting {
  /** The nodes that hold because of the events. */
  lit: Set<number>;
  /** Those that show how: what holds and what a NOT among it denies, or if the top does not hold, all above an event. */
  way: Set<number>;
  /** The leaf of each event that the tree has. */
  leaves: Map<string, number>;
}

export function isBasicEvent({ kind }: TreeNode): boolean {
  return kind === "basic" || kind === "external" || kind === "undeveloped";
}

/** A branch that is taken by chance counts as taken, since a cut set only says what can happen. */
function holds({ kind, inputs, at_least: least }: TreeNode, holding: number): boolean {
  switch (kind) {
    case "and":
    case "priority-and":
    case "inhibit":
      return holding === inputs.length;
    case "vote":
      return holding >= (least ?? 1);
    case "not":
      return holding === 0;
    case "condition":
    case "always":
      return true;
    default:
      return holding > 0;
  }
}

export function lighting(nodes: TreeNode[], events: string[]): Lighting {
  const [chosen, leaves] = [new Set(events), new Map<string, number>()];
  const [holding, above] = [new Set<number>(), new Set<number>()];
  for (const [index, node] of [...nodes.entries()].reverse()) {
    const isChosen = isBasicEvent(node) && chosen.has(node.name);
    if (isChosen) {
      leaves.set(node.name, index);
    }
    if (isChosen || node.inputs.some((it) => above.has(it))) {
      above.add(index);
    }
    if (isChosen || holds(node, node.inputs.filter((it) => holding.has(it)).length)) {
      holding.add(index);
    }
  }
  const lit = new Set([...holding].filter((it) => above.has(it)));
  const denied = [...holding].flatMap((it) => (nodes[it]?.kind === "not" ? nodes[it].inputs : []));
  return { lit, way: lit.has(0) ? new Set([...holding, ...denied]) : above, leaves };
}
