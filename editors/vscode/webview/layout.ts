// Positions from Graphviz. It is given numbers and sizes only, never a name from the model.

import { instance } from "@viz-js/viz";
import type { Scene, SceneEdge, SceneNode } from "./scene";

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

/** A way to arrange a scene. */
export interface Arrangement {
  direction: "TB" | "LR";
  /** Over how many ranks the successors of a node are spread. More make the ranks narrower. */
  stagger: number;
  /** Between ranks, in inches. */
  gap: number;
}

const PLAIN: Arrangement = { direction: "TB", stagger: 1, gap: 0.3 };
const ALTERNATIVES: Arrangement[] = [
  { ...PLAIN, direction: "LR" },
  { ...PLAIN, stagger: 2 },
];
const WIDER_GAPS = [0.45, 0.9];
/** A scene with more arcs than this is laid out only once. */
const MOST_EDGES_TO_COMPARE = 150;

export interface Layout {
  arrangement: Arrangement;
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

export function textWidth(text: string): number {
  if (!ruler) {
    return text.length * 7;
  }
  ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

function dimensions(node: SceneNode): string {
  const [padding, margin] = { place: [40, 18], transition: [12, 6], block: [14, 10] }[node.shape];
  const width = Math.max(...node.lines.map(textWidth)) * (node.shape === "block" ? 1.1 : 1) + (padding ?? 0);
  const height = node.lines.length * LINE_HEIGHT + (margin ?? 0);
  return `shape=${node.shape === "place" ? "ellipse" : "box"}, width=${width / 72}, height=${height / 72}`;
}

function toDot(scene: Scene, { direction, stagger, gap }: Arrangement): string {
  const index = new Map(scene.nodes.map((node, position) => [node.key, position]));
  const declare = (box: string | undefined): string =>
    scene.nodes.flatMap((node, position) => (node.box === box ? [`n${position} [${dimensions(node)}];`] : [])).join("");
  const title = (name: string): string => {
    const width = Math.ceil(textWidth(name) * 1.15) + 16;
    return `<<table border="0" fixedsize="true" width="${width}" height="14"><tr><td></td></tr></table>>`;
  };
  const successors = new Map<string, number>();
  const connect = (edge: SceneEdge, position: number): string => {
    const [from, to] = edge.isBackward ? [edge.to, edge.from] : [edge.from, edge.to];
    const earlier = successors.get(from) ?? 0;
    successors.set(from, earlier + 1);
    const attributes = `id=${position}, weight=${edge.isInner ? 4 : 1}, minlen=${1 + (earlier % stagger)}`;
    return `n${index.get(from) ?? 0} -> n${index.get(to) ?? 0} [${attributes}];`;
  };
  return [
    `digraph { rankdir=${direction}; nodesep=0.16; ranksep=${gap}; newrank=true; remincross=true;`,
    'node [fixedsize=true, label=""]; edge [dir=none];',
    ...scene.boxes.map(
      (box, position) => `subgraph cluster${position} { label=${title(box.name)}; margin=10; ${declare(box.key)} }`,
    ),
    declare(undefined),
    ...scene.edges.map(connect),
    "}",
  ].join("\n");
}

const graphviz = instance();

/** Takes the arrangement that can be shown largest in the room there is, unless one is given. */
export async function layOut(
  scene: Scene,
  room: { width: number; height: number },
  given?: Arrangement,
): Promise<Layout> {
  const scale = ({ width, height }: Layout): number => Math.min(1, room.width / width, room.height / height);
  let best = await arrange(scene, given ?? PLAIN);
  if (given || scene.edges.length > MOST_EDGES_TO_COMPARE) {
    return best;
  }
  for (const arrangement of scale(best) < 0.9 ? ALTERNATIVES : []) {
    const other = await arrange(scene, arrangement);
    best = scale(other) > 1.05 * scale(best) ? other : best;
  }
  // Room that is left over goes to the arcs.
  for (const gap of WIDER_GAPS) {
    const other = await arrange(scene, { ...best.arrangement, gap });
    best = scale(other) > 0.97 * scale(best) ? other : best;
  }
  return best;
}

async function arrange(scene: Scene, arrangement: Arrangement): Promise<Layout> {
  const output = (await graphviz).renderJSON(toDot(scene, arrangement)) as GraphvizOutput;
  const numbers = (text = ""): number[] => text.split(",").map(Number);
  const [, , width = 0, height = 0] = numbers(output.bb);
  const layout: Layout = { arrangement, width, height, frames: new Map(), curves: [] };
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
    const curve = (edge.pos?.split(" ") ?? []).map(numbers).map(([x = 0, y = 0]) => ({ x, y: height - y }));
    layout.curves[Number(edge.id)] = scene.edges[Number(edge.id)]?.isBackward ? curve.reverse() : curve;
  }
  return layout;
}
