// Sets boxes in rows, for an architecture that is too large for a layered picture.

import type { Rectangle, Size } from "./geometry";
import type { Scene, SceneNode } from "./scene";
import { BOX_MARGIN, nodeSize, titleSize } from "./sizes";

interface Packed extends Size {
  frames: [string, Rectangle][];
}

function inRows(items: Packed[], limit: number, gap: number): Packed {
  const packed: Packed = { width: 0, height: 0, frames: [] };
  let [x, y] = [0, 0];
  for (const item of items) {
    if (x > 0 && x + item.width > limit) {
      [x, y] = [0, packed.height + gap];
    }
    item.frames.forEach(([key, frame]) => packed.frames.push([key, { ...frame, x: frame.x + x, y: frame.y + y }]));
    packed.width = Math.max(packed.width, x + item.width);
    packed.height = Math.max(packed.height, y + item.height);
    x += item.width + gap;
  }
  return packed;
}

/** In the order of the model, but with `voter1`, `voter2` and so on together. */
function byFamily(nodes: SceneNode[]): SceneNode[] {
  const families = new Map<string, SceneNode[]>();
  for (const node of nodes) {
    const stem = node.name.replace(/\d+/g, "");
    families.set(stem, [...(families.get(stem) ?? []), node]);
  }
  return [...families.values()].flat();
}

/** The frames of all nodes and boxes, in the shape that can be shown largest in the room there is. */
export function pack(scene: Scene, room: Size): Packed {
  const gap = scene.edges.length === 0 || scene.isCrowded ? 9 : 28;
  const contents = (key: string | undefined, limit: number): Packed => {
    const nodes = byFamily(scene.nodes.filter(({ box }) => box === key));
    // Equal sizes give columns.
    const width = Math.max(...nodes.map((node) => nodeSize(node).width));
    const height = Math.max(...nodes.map((node) => nodeSize(node).height));
    const leaves = nodes.map((node): Packed => {
      const size = { width, height };
      return { ...size, frames: [[node.key, { x: 0, y: 0, ...size }]] };
    });
    const inner = scene.boxes.filter(({ box }) => box === key);
    const boxes = inner.map((box): Packed => {
      const title = titleSize(box);
      const share = inner.length > 1 ? (limit - gap) / 2 : limit;
      const packed = contents(box.key, share - 2 * BOX_MARGIN);
      const top = BOX_MARGIN + title.height;
      const size = {
        width: Math.max(packed.width, title.width) + 2 * BOX_MARGIN,
        height: top + packed.height + BOX_MARGIN,
      };
      const moved = packed.frames.map(([name, it]): [string, Rectangle] => [
        name,
        { ...it, x: it.x + BOX_MARGIN, y: it.y + top },
      ]);
      return { ...size, frames: [[box.key, { x: 0, y: 0, ...size }], ...moved] };
    });
    const groups = [inRows(leaves, limit, gap), inRows(boxes, limit, gap)].filter(({ frames }) => frames.length > 0);
    return inRows(groups, limit, gap);
  };
  const scale = ({ width, height }: Size): number => Math.min(1, room.width / width, room.height / height);
  return Array.from({ length: 24 }, (_, step) => contents(undefined, 0.7 * room.width * 1.08 ** step)).reduce(
    (best, other) => (scale(other) > scale(best) ? other : best),
  );
}
