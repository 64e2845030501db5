// How large nodes and titles are.

import type { Size } from "./geometry";
import type { SceneBox, SceneNode } from "./scene";
import { LINE_HEIGHT, textWidth } from "./text";

/** Between the outline of a box and what it holds. */
export const BOX_MARGIN = 10;
/** How much wider bold letters are. */
const BOLD = 1.15;

export function nodeSize({ shape, lines }: SceneNode): Size {
  const [padding = 0, margin = 0] = { place: [40, 18], transition: [12, 6], block: [12, 10], rule: [16, 10] }[shape];
  const widths = lines.map((line, index) => textWidth(line) * (shape === "block" && index === 0 ? BOLD : 1));
  // An ellipse narrows towards its first and last line.
  const stretch = shape === "place" ? 1 + 0.08 * (lines.length - 1) : 1;
  return { width: Math.ceil(Math.max(0, ...widths) * stretch) + padding, height: lines.length * LINE_HEIGHT + margin };
}

export function titleSize({ lines }: SceneBox): Size {
  return { width: Math.ceil(Math.max(...lines.map(textWidth)) * BOLD), height: lines.length * LINE_HEIGHT + 4 };
}
