// A scene as SVG elements.

import { svg } from "./dom";
import { type Layout, LINE_HEIGHT, type Point, type Rectangle } from "./layout";
import type { Scene, SceneEdge, SceneNode, Subject } from "./scene";

export interface Drawing {
  root: SVGGElement;
  /** The element of each node and box. */
  elements: Map<Subject, SVGGElement>;
}

/** An arrowhead or the circle of an inhibitor arc, with its tip at `tip`. */
function head(tip: Point, from: Point, isInhibitor: boolean): SVGElement {
  const transform = `translate(${tip.x} ${tip.y}) rotate(${(Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI})`;
  return isInhibitor
    ? svg("circle", { class: "ring", cx: -4, r: 3.5, transform })
    : svg("path", { class: "head", d: "M0 0L-8 3L-8 -3Z", transform });
}

export function drawEdge(edge: Pick<SceneEdge, "kind" | "weight" | "classes">, points: Point[]): SVGElement {
  const [first, last] = [points[0], points.at(-1)];
  const group = svg("g", { class: `edge ${edge.kind} ${edge.classes}` });
  if (!first || !last) {
    return group;
  }
  const isApart = (end: Point) => (point: Point) => Math.hypot(point.x - end.x, point.y - end.y) > 2;
  group.append(
    svg("path", {
      class: "line",
      d: points.map(({ x, y }, index) => `${index === 0 ? "M" : index === 1 ? "C" : " "}${x},${y}`).join(""),
    }),
  );
  group.append(head(last, points.findLast(isApart(last)) ?? first, edge.kind === "inhibitor"));
  if (edge.kind === "test") {
    group.append(head(first, points.find(isApart(first)) ?? last, false));
  }
  const middle = points[Math.floor(points.length / 2)];
  if (edge.weight > 1 && middle) {
    group.append(svg("text", { x: middle.x + 8, y: middle.y }, String(edge.weight)));
  }
  return group;
}

export function drawNode(node: Pick<SceneNode, "shape" | "lines" | "classes" | "name">, frame: Rectangle): SVGGElement {
  const [x, y] = [frame.x + frame.width / 2, frame.y + frame.height / 2];
  const isPlace = node.shape === "place";
  const outline = isPlace
    ? svg("ellipse", { class: "outline", cx: x, cy: y, rx: frame.width / 2, ry: frame.height / 2 })
    : svg("rect", {
        class: "outline",
        ...frame,
        rx: node.shape === "block" && node.classes.includes("dependency") ? 12 : 1,
      });
  const line = (text: string, index: number): SVGElement =>
    svg(
      "text",
      {
        class: index > 0 ? "detail" : undefined,
        x: x + (isPlace ? 5 : 0),
        y: y + (index - (node.lines.length - 1) / 2) * LINE_HEIGHT + 4,
      },
      text,
    );
  const token = isPlace && svg("text", { class: "token", x: frame.x + 14, y: y + 4 });
  return svg(
    "g",
    { class: `node ${node.shape} ${node.classes}`, tabindex: 0 },
    svg("title", {}, node.name),
    outline,
    ...node.lines.map(line),
    token,
  );
}

export function showTokens(place: SVGElement, tokens: number): void {
  place.classList.toggle("marked", tokens > 0);
  place.querySelector(".token")?.replaceChildren(tokens > 1 ? String(tokens) : tokens > 0 ? "●" : "");
}

export function draw(scene: Scene, layout: Layout): Drawing {
  const elements = new Map<Subject, SVGGElement>();
  const nowhere = { x: 0, y: 0, width: 0, height: 0 };
  const boxes = scene.boxes.map((box) => {
    const frame = layout.frames.get(box.key) ?? nowhere;
    const title = svg(
      "text",
      { class: "title", x: frame.x + 8, y: frame.y + 16 },
      `− ${box.name}`,
      svg("title", {}, "Collapse"),
    );
    const element = svg(
      "g",
      { class: `box ${box.classes}` },
      svg("rect", { class: "outline", ...frame, rx: 8 }),
      title,
    );
    elements.set(box, element);
    return element;
  });
  const edges = scene.edges.map((edge, index) => drawEdge(edge, layout.curves[index] ?? []));
  const nodes = scene.nodes.map((node) => {
    const element = drawNode(node, layout.frames.get(node.key) ?? nowhere);
    // Pointing at a node picks its arcs out of a crowd.
    const trace = (isOn: boolean) => (): void => {
      scene.edges.forEach(
        (edge, index) =>
          (edge.from === node.key || edge.to === node.key) && edges[index]?.classList.toggle("traced", isOn),
      );
    };
    element.addEventListener("pointerenter", trace(true));
    element.addEventListener("pointerleave", trace(false));
    elements.set(node, element);
    return element;
  });
  return { root: svg("g", {}, ...edges, ...boxes, ...nodes), elements };
}

/** A file that looks like the drawing does now, with the theme's colours written into it. */
export function standalone(drawing: Pick<Drawing, "root">, layout: Pick<Layout, "width" | "height">): string {
  const properties = [
    "fill",
    "fill-opacity",
    "stroke",
    "stroke-width",
    "stroke-dasharray",
    "opacity",
    "font-family",
    "font-size",
    "font-weight",
    "text-anchor",
    "paint-order",
  ];
  const copy = drawing.root.cloneNode(true) as SVGGElement;
  const copies = copy.querySelectorAll("*");
  drawing.root.querySelectorAll("*").forEach((original, index) => {
    const style = getComputedStyle(original);
    properties.forEach((name) => copies[index]?.setAttribute(name, style.getPropertyValue(name)));
  });
  const frame = { x: -8, y: -8, width: layout.width + 16, height: layout.height + 16 };
  const background = svg("rect", { ...frame, fill: getComputedStyle(document.body).backgroundColor });
  return new XMLSerializer().serializeToString(
    svg("svg", { viewBox: Object.values(frame).join(" "), width: frame.width, height: frame.height }, background, copy),
  );
}

export function legend(): SVGElement {
  const sample = (shape: SceneNode["shape"], classes: string, label: string, x: number, width: number): SVGGElement =>
    drawNode({ shape, classes, lines: [label], name: label }, { x, y: 3, width, height: 20 });
  const arc = (kind: SceneEdge["kind"], label: string, x: number): SVGElement[] => [
    drawEdge(
      { kind, weight: 1, classes: "" },
      [0, 10, 20, 34].map((step) => ({ x: x + step, y: 13 })),
    ),
    svg("text", { class: "title", x: x + 38, y: 17 }, label),
  ];
  const marked = sample("place", "state", "state", 2, 70);
  showTokens(marked, 1);
  const nodes = [
    sample("place", "signal", "propagation", 78, 110),
    sample("transition", "timed", "timed", 194, 48),
    sample("transition", "immediate", "immediate", 248, 78),
  ];
  return svg(
    "svg",
    { class: "legend", viewBox: "0 0 590 26" },
    marked,
    ...nodes,
    ...arc("test", "test", 336),
    ...arc("inhibitor", "inhibitor", 410),
    sample("transition", "timed added", "added", 520, 54),
  );
}
