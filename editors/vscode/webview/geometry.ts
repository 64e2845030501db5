// Points and rectangles.

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export type Rectangle = Point & Size;

export const centre = ({ x, y, width, height }: Rectangle): Point => ({ x: x + width / 2, y: y + height / 2 });
export const right = ({ x, width }: Rectangle): number => x + width;
export const bottom = ({ y, height }: Rectangle): number => y + height;

export function around({ x, y }: Point, { width, height }: Size): Rectangle {
  return { x: x - width / 2, y: y - height / 2, width, height };
}

export function overlap(a: Rectangle, b: Rectangle, gap = 0): boolean {
  return a.x < right(b) + gap && b.x < right(a) + gap && a.y < bottom(b) + gap && b.y < bottom(a) + gap;
}

export function union(a: Rectangle, b = a): Rectangle {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return { x, y, width: Math.max(right(a), right(b)) - x, height: Math.max(bottom(a), bottom(b)) - y };
}

/** Some points on each piece of a curve that is given by its control points. */
export function along(curve: Point[]): Point[] {
  const points: Point[] = [];
  for (let start = 0; start + 3 < curve.length; start += 3) {
    for (let t = 0; t < 1; t += 0.125) {
      const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t ** 2 * (1 - t), t ** 3];
      const mix = (axis: keyof Point): number =>
        weights.reduce((sum, weight, index) => sum + weight * (curve[start + index]?.[axis] ?? 0), 0);
      points.push({ x: mix("x"), y: mix("y") });
    }
  }
  return points;
}

/** The control points of a slightly bent curve from the edge of one rectangle to that of another. */
export function bow(from: Rectangle, to: Rectangle): Point[] {
  const [a, b] = [centre(from), centre(to)];
  const middle = { x: (a.x + b.x) / 2 + (b.y - a.y) / 10, y: (a.y + b.y) / 2 - (b.x - a.x) / 10 };
  const between = (p: Point, q: Point, part: number): Point => ({
    x: p.x + (q.x - p.x) * part,
    y: p.y + (q.y - p.y) * part,
  });
  const leave = (frame: Rectangle, inside: Point): Point => {
    const reach = Math.max(Math.abs(middle.x - inside.x) / frame.width, Math.abs(middle.y - inside.y) / frame.height);
    return between(inside, middle, Math.min(1, 0.5 / reach));
  };
  const [start, end] = [leave(from, a), leave(to, b)];
  return [start, between(start, middle, 2 / 3), between(end, middle, 2 / 3), end];
}
