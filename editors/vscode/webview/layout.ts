// Positions from Graphviz. It is given numbers and sizes only, never a name from the model.

import { instance } from "@viz-js/viz";
import { bow, centre, type Point, type Rectangle, type Size } from "./geometry";
import { pack } from "./packing";
import type { Scene, SceneEdge, SceneNode } from "./scene";
import { BOX_MARGIN, nodeSize, titleSize } from "./sizes";

/** A way to arrange a scene. */
interface Arrangement {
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
/** Among more nodes than this, finding a way around them takes too long. */
const MOST_OBSTACLES = 120;
/** An architecture whose layers need a smaller scale than this is set in rows. */
const LEAST_SCALE = 0.75;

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

function dimensions({ shape }: SceneNode, { width, height }: Size): string {
  return `shape=${shape === "place" ? "ellipse" : "box"}, width=${width / 72}, height=${height / 72}`;
}

function toDot(scene: Scene, { direction, stagger, gap }: Arrangement): string {
  const index = new Map(scene.nodes.map((node, position) => [node.key, position]));
  const title = ({ width, height }: Size): string =>
    `<<table border="0" fixedsize="true" width="${width}" height="${height - 4}"><tr><td></td></tr></table>>`;
  const declare = (key: string | undefined): string =>
    [
      ...scene.nodes.map((node, at) => (node.box === key ? `n${at} [${dimensions(node, nodeSize(node))}];` : "")),
      ...scene.boxes.map((box, at) =>
        box.box === key
          ? `subgraph cluster${at} { label=${title(titleSize(box))}; margin=${BOX_MARGIN}; ${declare(box.key)} }`
          : "",
      ),
    ].join("");
  const successors = new Map<string, number>();
  const connect = (edge: SceneEdge, position: number): string => {
    const [from, to] = edge.isBackward ? [edge.to, edge.from] : [edge.from, edge.to];
    if (!index.has(from) || !index.has(to)) {
      return "";
    }
    const earlier = successors.get(from) ?? 0;
    successors.set(from, earlier + 1);
    const attributes = `id=${position}, weight=${edge.isInner ? 4 : 1}, minlen=${1 + (earlier % stagger)}`;
    return `n${index.get(from) ?? 0} -> n${index.get(to) ?? 0} [${attributes}];`;
  };
  return [
    `digraph { rankdir=${direction}; nodesep=0.16; ranksep=${gap}; newrank=true; remincross=true;`,
    'node [fixedsize=true, label=""]; edge [dir=none];',
    declare(undefined),
    ...scene.edges.map(connect),
    "}",
  ].join("\n");
}

const graphviz = instance();

function scaleIn(room: Size): (layout: Size) => number {
  return ({ width, height }) => Math.min(1, room.width / width, room.height / height);
}

/** Lays a scene out from nothing. An arc that is left without a curve is for `route`. */
export async function layOut(scene: Scene, room: Size): Promise<Layout> {
  if (!scene.isArchitecture) {
    return inLayers(scene, room);
  }
  const layers = scene.edges.length > 0 && !scene.isCrowded ? await inLayers(scene, room) : undefined;
  if (layers && scaleIn(room)(layers) >= LEAST_SCALE) {
    return layers;
  }
  const rows = pack(scene, room);
  return { ...rows, frames: new Map(rows.frames), curves: [] };
}

/** Takes the arrangement that can be shown largest in the room there is. */
async function inLayers(scene: Scene, room: Size): Promise<Layout> {
  const scale = scaleIn(room);
  let best = await arrange(scene, PLAIN);
  if (scene.edges.length > MOST_EDGES_TO_COMPARE) {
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

const numbers = (text = ""): number[] => text.split(",").map(Number);

async function arrange(scene: Scene, arrangement: Arrangement): Promise<Layout & { arrangement: Arrangement }> {
  const output = (await graphviz).renderJSON(toDot(scene, arrangement)) as GraphvizOutput;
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
    const curve = (edge.pos?.split(" ") ?? []).map(numbers).map(([x = 0, y = 0]) => ({ x, y: height - y }));
    layout.curves[Number(edge.id)] = scene.edges[Number(edge.id)]?.isBackward ? curve.reverse() : curve;
  }
  return { ...layout, arrangement };
}

/** Curves for the arcs of a scene whose nodes have their frames, around the nodes where that is feasible. */
export async function route(scene: Scene, frames: Map<string, Rectangle>): Promise<Point[][]> {
  const frameOf = (key: string): Rectangle => frames.get(key) ?? { x: 0, y: 0, width: 1, height: 1 };
  const curves = scene.edges.map(({ from, to }) => bow(frameOf(from), frameOf(to)));
  if (curves.length === 0 || scene.isCrowded || scene.nodes.length > MOST_OBSTACLES) {
    return curves;
  }
  const index = new Map(scene.nodes.map((node, position) => [node.key, position]));
  const dot = [
    'digraph { splines=true; notranslate=true; esep="+3"; node [fixedsize=true, label=""]; edge [dir=none];',
    ...scene.nodes.map((node, at) => {
      const { x, y } = centre(frameOf(node.key));
      return `n${at} [pos="${x},${y}", ${dimensions(node, frameOf(node.key))}];`;
    }),
    ...scene.edges.map(({ from, to }, at) =>
      index.has(from) && index.has(to) ? `n${index.get(from) ?? 0} -> n${index.get(to) ?? 0} [id=${at}];` : "",
    ),
    "}",
  ].join("\n");
  const output = (await graphviz).renderJSON(dot, { engine: "nop" }) as GraphvizOutput;
  for (const { id, pos } of output.edges ?? []) {
    if (pos) {
      curves[Number(id)] = pos
        .split(" ")
        .map(numbers)
        .map(([x = 0, y = 0]) => ({ x, y }));
    }
  }
  return curves;
}
