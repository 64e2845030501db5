// The layout of one picture over time: what stays keeps its place, across edits and between iterations.

import { along, bottom, type Point, type Rectangle, right, type Size } from "./geometry";
import { layOut, type Layout, route } from "./layout";
import { Placement } from "./placement";
import type { Scene, SceneEdge } from "./scene";

function merged(last: Scene, shown: Scene): Scene {
  const both = <T>(a: T[], b: T[], key: (it: T) => string): T[] => [
    ...new Map([...a, ...b].map((it) => [key(it), it])).values(),
  ];
  return {
    ...last,
    boxes: both(last.boxes, shown.boxes, ({ key }) => key),
    nodes: both(last.nodes, shown.nodes, ({ key }) => key),
    edges: both(last.edges, shown.edges, ({ from, to, kind }) => `${from} ${to} ${kind}`),
  };
}

export class SteadyLayout {
  private readonly frames = new Map<string, Rectangle>();
  private settled = new Set<string>();
  private curves = new Map<string, Point[]>();

  /** Room is kept for the scene of the `last` iteration, so that the earlier ones grow into it. */
  async of(scene: Scene, last: Scene, room: Size): Promise<Layout> {
    const whole = merged(last, scene);
    const known = whole.nodes.filter(({ key }) => this.frames.has(key));
    let frames: Map<string, Rectangle>;
    // A picture that is mostly new has no order worth keeping.
    if (known.length * 3 <= whole.nodes.length) {
      const fresh = await layOut(whole, room);
      frames = fresh.frames;
      this.frames.clear();
      this.curves = new Map(whole.edges.map((edge, index) => [course(edge, frames), fresh.curves[index] ?? []]));
    } else {
      const drawn = whole.isCrowded ? [] : whole.edges.map((edge) => this.curves.get(course(edge, this.frames)) ?? []);
      frames = new Placement(whole, this.frames, drawn.flatMap(along)).placeAll(this.settled);
    }
    frames.forEach((frame, key) => this.frames.set(key, frame));
    this.settled = new Set(frames.keys());

    const unrouted = scene.edges.filter((edge) => !this.curves.get(course(edge, frames))?.length);
    const routed = await route({ ...whole, edges: unrouted }, frames);
    unrouted.forEach((edge, index) => this.curves.set(course(edge, frames), routed[index] ?? []));
    return {
      width: Math.max(1, ...[...frames.values()].map(right)),
      height: Math.max(1, ...[...frames.values()].map(bottom)),
      frames,
      curves: scene.edges.map((edge) => this.curves.get(course(edge, frames)) ?? []),
    };
  }
}

/** An arc keeps its curve for as long as its ends stand still. */
function course({ from, to, kind }: SceneEdge, frames: Map<string, Rectangle>): string {
  return JSON.stringify([frames.get(from), frames.get(to), kind]);
}
