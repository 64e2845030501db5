// Line plots.

import { html, svg } from "./dom";
import { number } from "./figures";

export interface Series {
  label: string;
  points: [number, number][];
  isMain?: boolean;
  /** The other end of each point's interval, if the points are only the pessimistic ends. */
  otherEnds?: [number, number][] | undefined;
}

export interface Axis {
  title: string;
  isLogarithmic?: boolean;
}

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP, RIGHT] = [560, 250, 74, 40, 10, 24];
const COLOURS = 6;

function scale(
  values: number[],
  axis: Axis,
  from: number,
  to: number,
): { place: (value: number) => number; ticks: [number, string][] } {
  const bend = axis.isLogarithmic ? Math.log10 : (value: number): number => value;
  const bent = values.map(bend).filter(Number.isFinite);
  let [low, high] = bent.length > 0 ? [Math.min(...bent), Math.max(...bent)] : [0, 1];
  if (high - low <= 1e-12 * Math.abs(high)) {
    [low, high] = [low - (Math.abs(low) || 1) / 2, high + (Math.abs(high) || 1) / 2];
  }
  const rough = (high - low) / 5;
  const round = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(rough))).find((it) => it >= rough) ?? rough;
  const step = axis.isLogarithmic ? Math.max(1, round) : round;
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const along = (value: number): number => from + ((value / step - first) / Math.max(1, last - first)) * (to - from);
  const ticks = Array.from({ length: last - first + 1 }, (_, index): [number, string] => {
    const value = (first + index) * step;
    return [along(value), number(axis.isLogarithmic ? 10 ** value : value, 12)];
  });
  return { place: (value) => along(bend(value)), ticks };
}

export function plot(series: Series[], horizontal: Axis, vertical: Axis): HTMLElement {
  const points = series.flatMap((it) => [...it.points, ...(it.otherEnds ?? [])]);
  const x = scale(
    points.map(([it]) => it),
    horizontal,
    LEFT,
    WIDTH - RIGHT,
  );
  const y = scale(
    points.map(([, it]) => it),
    vertical,
    HEIGHT - BOTTOM,
    TOP,
  );
  const look = (it: Series, index: number): string =>
    it.isMain ? "series main" : `series colour-${index % COLOURS}${index >= COLOURS ? " dashed" : ""}`;
  const placed = (all: [number, number][]): string =>
    all
      .map(([a, b]) => [x.place(a), y.place(b)])
      .filter((point) => point.every(Number.isFinite))
      .join(" ");
  const line = (it: Series, index: number): SVGElement =>
    svg("polyline", { class: look(it, index), points: placed(it.points) }, svg("title", {}, it.label));
  const band = ({ points: own, otherEnds }: Series): SVGElement[] =>
    otherEnds ? [svg("polygon", { class: "band", points: placed([...own, ...[...otherEnds].reverse()]) })] : [];
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${vertical.title} against ${horizontal.title}` },
    ...x.ticks.flatMap(([at, label]) => [
      svg("path", { class: "grid", d: `M${at} ${TOP}V${HEIGHT - BOTTOM}` }),
      svg("text", { x: at, y: HEIGHT - BOTTOM + 15 }, label),
    ]),
    ...y.ticks.flatMap(([at, label]) => [
      svg("path", { class: "grid", d: `M${LEFT} ${at}H${WIDTH - RIGHT}` }),
      svg("text", { class: "end", x: LEFT - 6, y: at + 4 }, label),
    ]),
    svg("text", { x: (LEFT + WIDTH - RIGHT) / 2, y: HEIGHT - 5 }, horizontal.title),
    svg("text", { transform: `translate(11 ${(HEIGHT - BOTTOM + TOP) / 2}) rotate(-90)` }, vertical.title),
    ...series.flatMap(band),
    // The thick line lies below the others, which would vanish where they coincide with it.
    ...series.flatMap((it, index) => (it.isMain ? [line(it, index)] : [])),
    ...series.flatMap((it, index) => (it.isMain ? [] : [line(it, index)])),
  );
  const key = (it: Series, index: number): HTMLElement =>
    html(
      "span",
      {},
      svg("svg", { viewBox: "0 0 22 8" }, svg("polyline", { class: look(it, index), points: "0,4 22,4" })),
      it.otherEnds ? `${it.label} (bounds shaded)` : it.label,
    );
  return html("figure", { class: "plot" }, picture, html("figcaption", {}, ...series.map(key)));
}
