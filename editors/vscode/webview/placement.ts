// Finds room for the new nodes of a picture, and leaves the others where they are.

import { around, bottom, centre, overlap, type Point, type Rectangle, right, type Size, union } from "./geometry";
import type { Scene, SceneBox, SceneNode } from "./scene";
import { BOX_MARGIN, nodeSize, titleSize } from "./sizes";

/** The least space between two outlines. */
const CLEARANCE = 4;
/** How much further from its neighbours a node goes to keep off an arc. */
const DETOUR = 2000;

export class Placement {
  readonly frames = new Map<string, Rectangle>();
  private readonly boxes: Map<string, SceneBox>;
  /** The boxes around each node and box, the innermost first. */
  private readonly chains = new Map<string, SceneBox[]>();
  private readonly gap: number;

  /** `before` also has the frames of what is gone, whose room is free. `arcs` are points on the arcs that stay. */
  constructor(
    private readonly scene: Scene,
    private readonly before: Map<string, Rectangle>,
    private readonly arcs: Point[],
  ) {
    this.gap = scene.isArchitecture && (scene.isCrowded || scene.edges.length === 0) ? 9 : 24;
    this.boxes = new Map(scene.boxes.map((box) => [box.key, box]));
    const chain = (key: string | undefined): SceneBox[] => {
      const box = this.boxes.get(key ?? "");
      return box ? [box, ...chain(box.box)] : [];
    };
    [...scene.boxes, ...scene.nodes].forEach(({ key, box }) => this.chains.set(key, chain(box)));
  }

  /** `settled` are the keys of the last picture. Whatever else comes back gets its old frame only if that is free. */
  placeAll(settled: Set<string>): Map<string, Rectangle> {
    for (const { key } of this.scene.boxes) {
      const frame = this.before.get(key);
      if (frame && settled.has(key)) {
        this.frames.set(key, frame);
      }
    }
    const waiting = this.scene.nodes.filter((node) => {
      const [frame, size] = [this.before.get(node.key), nodeSize(node)];
      const stays = frame && settled.has(node.key) && size.width <= frame.width + 4 && size.height <= frame.height + 1;
      if (stays) {
        this.frames.set(node.key, frame);
      }
      return !stays;
    });
    waiting.forEach((node) => this.place(node));
    return this.frames;
  }

  private place(node: SceneNode): void {
    const size = this.sizeOf(node);
    const anchor = this.anchor(node);
    const own = this.before.get(node.key);
    const home = this.home(node);
    const cost = (frame: Rectangle): number => {
      const [point, grown] = [centre(frame), union(home, frame)];
      const growth = grown.width - home.width + grown.height - home.height;
      const coversArc = this.arcs.some(
        ({ x, y }) => x > frame.x && x < right(frame) && y > frame.y && y < bottom(frame),
      );
      const distance = Math.hypot(point.x - anchor.x, point.y - anchor.y);
      return distance + (this.scene.isArchitecture ? 10 : 1) * growth + (coversArc ? DETOUR : 0);
    };
    const choices = this.choices(node, size)
      .map((frame) => ({ frame, cost: cost(frame) }))
      .sort((a, b) => a.cost - b.cost)
      .map(({ frame }) => frame);
    const frame =
      [...(own ? [around(centre(own), size)] : []), ...choices].find((it) => this.isFree(node, it)) ??
      this.makeRoom(node, size);
    this.frames.set(node.key, frame);
    this.grown(node, frame).forEach(([key, it]) => this.frames.set(key, it));
  }

  /** A component takes the width of its neighbours, to stay in their columns. */
  private sizeOf(node: SceneNode): Size {
    const size = nodeSize(node);
    const sibling = this.scene.isArchitecture ? this.elder(node) : undefined;
    return { ...size, width: Math.max(size.width, sibling?.width ?? 0) };
  }

  /** The frame of the node before this one in its box. */
  private elder(node: SceneNode): Rectangle | undefined {
    const earlier = this.scene.nodes.slice(0, this.scene.nodes.indexOf(node));
    return this.frames.get(earlier.findLast(({ key, box }) => box === node.box && this.frames.has(key))?.key ?? "");
  }

  /** The innermost box around a node that has a frame, else the whole picture. */
  private home(node: SceneNode): Rectangle {
    const box = this.chains.get(node.key)?.find(({ key }) => this.frames.has(key));
    return (
      this.frames.get(box?.key ?? "") ??
      [...this.frames.values()].reduce((all, it) => union(all, it), { x: 0, y: 0, width: 0, height: 0 })
    );
  }

  private anchor(node: SceneNode): Point {
    const own = this.before.get(node.key);
    const linked = this.scene.edges
      .flatMap(({ from, to }) => (from === node.key ? [to] : to === node.key ? [from] : []))
      .flatMap((key) => this.frames.get(key) ?? []);
    const near = own ? [own] : linked.length > 0 ? linked : [this.elder(node) ?? this.home(node)];
    const mean = (axis: keyof Point): number => near.reduce((sum, it) => sum + centre(it)[axis], 0) / near.length;
    return { x: mean("x"), y: mean("y") };
  }

  /** Where something was, and beside whatever there is. A new box goes where it can grow. */
  private choices(node: SceneNode, size: Size): Rectangle[] {
    const unframed = (this.chains.get(node.key) ?? []).filter(({ key }) => !this.frames.has(key));
    const left = unframed.length * BOX_MARGIN;
    const top = unframed.reduce((sum, box) => sum + BOX_MARGIN + titleSize(box).height, 0);
    const vacated = [...this.before].filter(([key]) => !this.chains.has(key)).map(([, it]) => around(centre(it), size));
    const home = this.home(node);
    const beside = (it: Rectangle): Point[] => [
      { x: right(it) + this.gap + left, y: it.y + top },
      { x: it.x + left, y: bottom(it) + this.gap + top },
      { x: it.x - this.gap - size.width, y: it.y },
      { x: it.x, y: it.y - this.gap - size.height },
    ];
    const points = unframed.length > 0 ? beside(home).slice(0, 2) : [...this.frames.values()].flatMap(beside);
    // The sides of its own box are clear of arcs.
    const rim = [...this.frames.values()]
      .filter((it) => overlap(it, home))
      .map(({ y }) => ({ x: right(home) + left, y: y + top }));
    return [...vacated, ...[...points, ...rim].map((point) => ({ ...point, ...size }))];
  }

  /** The frames that the boxes around a node have once it is in `frame`. */
  private grown(node: SceneNode, frame: Rectangle): [string, Rectangle][] {
    let inner = frame;
    return (this.chains.get(node.key) ?? []).map((box) => {
      const title = titleSize(box);
      const needed = {
        x: inner.x - BOX_MARGIN,
        y: inner.y - BOX_MARGIN - title.height,
        width: Math.max(inner.width, this.frames.has(box.key) ? 0 : title.width) + 2 * BOX_MARGIN,
        height: inner.height + title.height + 2 * BOX_MARGIN,
      };
      inner = union(needed, this.frames.get(box.key));
      return [box.key, inner];
    });
  }

  /** Neither the node nor a box that grows with it may touch what stands beside it. */
  private isFree(node: SceneNode, frame: Rectangle): boolean {
    const parent = (key: string): SceneBox | undefined => this.chains.get(key)?.[0];
    const placed = [...this.frames];
    return [[node.key, frame] as const, ...this.grown(node, frame)].every(
      ([key, own]) =>
        own.x > -1 &&
        own.y > -1 &&
        !placed.some(([other, it]) => other !== key && overlap(own, it, CLEARANCE) && parent(other) === parent(key)),
    );
  }

  /** A box that is hemmed in gets a new row at its foot, and what is below moves down. */
  private makeRoom(node: SceneNode, size: Size): Rectangle {
    const home = this.home(node);
    const unframed = (this.chains.get(node.key) ?? []).filter(({ key }) => !this.frames.has(key));
    const top = unframed.reduce((sum, box) => sum + BOX_MARGIN + titleSize(box).height, 0);
    const [line, left] = [bottom(home) - 1, (unframed.length + 1) * BOX_MARGIN];
    const height = top + size.height + left + CLEARANCE;
    for (const [key, frame] of this.frames) {
      if (frame.y >= line) {
        this.frames.set(key, { ...frame, y: frame.y + height });
      } else if (this.boxes.has(key) && bottom(frame) > line) {
        this.frames.set(key, { ...frame, height: frame.height + height });
      }
    }
    return { x: home.x + left, y: line + top + CLEARANCE, ...size };
  }
}
