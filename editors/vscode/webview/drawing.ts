// A scene as SVG elements.

import { svg } from "./dom";
import { type Point, type Rectangle, right } from "./geometry";
import type { Layout } from "./layout";
import type { Scene, SceneEdge, SceneNode, Subject } from "./scene";
import { LINE_HEIGHT, textWidth, wrap } from "./text";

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

export function drawEdge(
  edge: Pick<SceneEdge, "kind" | "weight" | "classes" | "description">,
  points: Point[],
): SVGElement {
  const [first, last] = [points[0], points.at(-1)];
  const group = svg("g", { class: `edge ${edge.kind} ${edge.classes}` });
  if (!first || !last) {
    return group;
  }
  const isApart = (end: Point) => (point: Point) => Math.hypot(point.x - end.x, point.y - end.y) > 2;
  const d = points.map(({ x, y }, index) => `${index === 0 ? "M" : index === 1 ? "C" : " "}${x},${y}`).join("");
  group.append(svg("path", { class: "line", d }));
  if (edge.description) {
    group.append(svg("title", {}, edge.description), svg("path", { class: "grip", d }));
  }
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

/** On the upper right corner of a frame. */
function badge(text: string | undefined, frame: Rectangle): SVGElement | undefined {
  if (!text) {
    return undefined;
  }
  const width = textWidth(text) * 0.85 + 6;
  const [x, y] = [right(frame) + 4 - width, frame.y - 6];
  return svg(
    "g",
    { class: "badge" },
    svg("rect", { x, y, width, height: 12, rx: 6 }),
    svg("text", { x: x + width / 2, y: y + 9.5 }, text),
  );
}

export function drawNode(
  node: Pick<SceneNode, "shape" | "lines" | "classes" | "badge"> & Partial<Subject>,
  frame: Rectangle,
): SVGGElement {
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
        class: node.shape === "rule" ? "title" : index > 0 ? "detail" : undefined,
        x: node.shape === "rule" ? frame.x + 8 : x + (isPlace ? 5 : 0),
        y: y + (index - (node.lines.length - 1) / 2) * LINE_HEIGHT + 4,
      },
      text,
    );
  const token = isPlace && svg("text", { class: "token", x: frame.x + 14, y: y + 4 });
  return svg(
    "g",
    { class: `node ${node.shape} ${node.classes}`, tabindex: 0, "data-name": node.name, "data-key": node.key },
    svg("title", {}, node.description),
    outline,
    ...node.lines.map(line),
    token,
    badge(node.badge, frame),
  );
}

export function showTokens(place: SVGElement, tokens: number): void {
  place.classList.toggle("marked", tokens > 0);
  place.querySelector(".token")?.replaceChildren(tokens > 1 ? String(tokens) : tokens > 0 ? "●" : "");
}

/** A component's box gives the state that the token game has put it in, in place of its error model. */
export function showState(element: SVGElement, subject: Subject, state: string | undefined, width: number): void {
  element.classList.toggle("changed", state !== undefined);
  element.querySelector("title")?.replaceChildren(state ? `${state}: ${subject.description}` : subject.description);
  const text = state ? wrap(state, width - 6, 1).join("") : subject.lines[1];
  element.querySelector(".detail")?.replaceChildren(text ?? "");
}

export function draw(scene: Scene, layout: Layout): Drawing {
  const elements = new Map<Subject, SVGGElement>();
  const nowhere = { x: 0, y: 0, width: 0, height: 0 };
  const edges = scene.edges.map((edge, index) => drawEdge(edge, layout.curves[index] ?? []));
  const byKey = new Map<string, SVGGElement>();
  // Pointing at a node picks its arcs and its neighbours out of a crowd.
  const enter = (subject: Subject, element: SVGGElement, handle: SVGElement): SVGGElement => {
    const trace = (isOn: boolean) => (): void => {
      scene.edges.forEach(({ from, to }, index) => {
        if (from === subject.key || to === subject.key) {
          edges[index]?.classList.toggle("traced", isOn);
          byKey.get(from === subject.key ? to : from)?.classList.toggle("linked", isOn);
        }
      });
    };
    ["pointerenter", "focus"].forEach((event) => handle.addEventListener(event, trace(true)));
    ["pointerleave", "blur"].forEach((event) => handle.addEventListener(event, trace(false)));
    elements.set(subject, element);
    byKey.set(subject.key, element);
    return element;
  };
  const boxes = scene.boxes.map((box) => {
    const frame = layout.frames.get(box.key) ?? nowhere;
    const title = svg(
      "text",
      { class: "title", tabindex: 0 },
      svg("title", {}, box.description),
      ...box.lines.map((line, index) => svg("tspan", { x: frame.x + 8, y: frame.y + 16 + index * LINE_HEIGHT }, line)),
    );
    const element = svg(
      "g",
      { class: `box ${box.classes}`, "data-name": box.name, "data-key": box.key },
      svg("rect", { class: "outline", ...frame, rx: 8 }),
      title,
      badge(box.badge, frame),
    );
    return enter(box, element, title);
  });
  const nodes = scene.nodes.map((node) => {
    const element = drawNode(node, layout.frames.get(node.key) ?? nowhere);
    return enter(node, element, element);
  });
  const root = scene.isCrowded
    ? svg("g", { class: "crowded" }, ...boxes, ...nodes, ...edges)
    : svg("g", {}, ...edges, ...boxes, ...nodes);
  return { root, elements };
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
    drawNode({ shape, classes, lines: [label] }, { x, y: 3, width, height: 20 });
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
