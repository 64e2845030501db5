// Positions from Graphviz. It is given numbers and sizes only, never a name from the model.

import { instance } from "@viz-js/viz";
import type { Scene, SceneNode } from "./scene";

export const FONT_SIZE = 12;
export const LINE_HEIGHT = 14;

export interface Point {
  x: number;
  y: number;
}

export interface Rectangle extends Point {
  width: number;
  height: number;
}

export interface Layout {
  width: number;
  height: number;
  /** Of nodes and boxes, by key. */
  frames: Map<string, Rectangle>;
  /** For each edge of the scene, the control points of its curve. */
  curves: Point[][];
}

interface GraphvizOutput {
  bb: string;
  objects?: { name: string; bb?: string; pos?: string; width?: string; height?: string }[];
  edges?: { id: string; pos?: string }[];
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text: string): number {
  if (!ruler) {
    return text.length * 7;
  }
  ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

function dimensions(node: SceneNode): string {
  const [padding, margin] = { place: [40, 18], transition: [12, 6], block: [24, 14] }[node.shape];
  const width = Math.max(...node.lines.map(textWidth)) * (node.shape === "block" ? 1.1 : 1) + (padding ?? 0);
  const height = node.lines.length * LINE_HEIGHT + (margin ?? 0);
  return `shape=${node.shape === "place" ? "ellipse" : "box"}, width=${width / 72}, height=${height / 72}`;
}

function toDot(scene: Scene): string {
  const index = new Map(scene.nodes.map((node, position) => [node.key, position]));
  const declare = (box: string | undefined): string =>
    scene.nodes.flatMap((node, position) => (node.box === box ? [`n${position} [${dimensions(node)}];`] : [])).join("");
  const title = (name: string): string =>
    `<<table border="0" fixedsize="true" width="${Math.ceil(textWidth(name) * 1.15) + 16}" height="14"><tr><td></td></tr></table>>`;
  return [
    `digraph { rankdir=${scene.direction}; nodesep=0.22; ranksep=0.32; newrank=true; remincross=true;`,
    'node [fixedsize=true, label=""]; edge [dir=none];',
    ...scene.boxes.map(
      (box, position) => `subgraph cluster${position} { label=${title(box.name)}; margin=10; ${declare(box.key)} }`,
    ),
    declare(undefined),
    ...scene.edges.map(
      (edge, position) =>
        `n${index.get(edge.from) ?? 0} -> n${index.get(edge.to) ?? 0} [id=${position}, weight=${edge.isInner ? 4 : 1}];`,
    ),
    "}",
  ].join("\n");
}

const graphviz = instance();

export async function layOut(scene: Scene): Promise<Layout> {
  const output = (await graphviz).renderJSON(toDot(scene)) as GraphvizOutput;
  const numbers = (text = ""): number[] => text.split(",").map(Number);
  const [, , width = 0, height = 0] = numbers(output.bb);
  const layout: Layout = { width, height, frames: new Map(), curves: [] };
  for (const object of output.objects ?? []) {
    const isBox = object.name.startsWith("cluster");
    const key = (isBox ? scene.boxes : scene.nodes)[Number(object.name.replace(/\D/g, ""))]?.key ?? "";
    const [a = 0, b = 0, c = 0, d = 0] = numbers(isBox ? object.bb : object.pos);
    const size = { width: Number(object.width) * 72, height: Number(object.height) * 72 };
    layout.frames.set(
      key,
      isBox
        ? { x: a, y: height - d, width: c - a, height: d - b }
        : { x: a - size.width / 2, y: height - b - size.height / 2, ...size },
    );
  }
  for (const edge of output.edges ?? []) {
    layout.curves[Number(edge.id)] = (edge.pos?.split(" ") ?? [])
      .map(numbers)
      .map(([x = 0, y = 0]) => ({ x, y: height - y }));
  }
  return layout;
}
