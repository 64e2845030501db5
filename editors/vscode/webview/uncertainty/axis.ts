// The axis of the leading measure, which the histogram and the tornado chart both have.

import { svg } from "../dom";
import { number } from "../figures";

export const WIDTH = 560;
export const MARGIN = 28;
/** The height of the ticks' labels and the title. */
export const AXIS_HEIGHT = 38;

export interface Axis {
  place(value: number): number;
  /** The grid, the ticks and the title, for a chart that lies between these heights. */
  draw(top: number, bottom: number): SVGElement[];
}

const MOST_TICKS = 8;

function evenTicks(low: number, high: number): number[] {
  const rough = (high - low) / 5;
  const step = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(rough))).find((it) => it >= rough) ?? rough;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** The finest round ticks that have room. Within a narrow range, those are evenly spaced ones. */
function logarithmicTicks(low: number, high: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, index) => 10 ** (first + index));
  const within = (factors: number[]): number[] =>
    decades.flatMap((decade) => factors.map((it) => it * decade)).filter((it) => it >= low && it <= high);
  const ticks = [[1, 2, 5], [1, 3], [1]].map(within).find((it) => it.length <= MOST_TICKS);
  if (!ticks) {
    return within([1]).filter((_, index, all) => index % Math.ceil(all.length / MOST_TICKS) === 0);
  }
  return ticks.length < 3 ? evenTicks(low, high) : ticks;
}

/** An axis that just holds the values. It is linear if one of them has no logarithm. */
export function axisFor(values: number[], title: string, prefersLogarithm: boolean): Axis {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low <= 1e-12 * Math.abs(high)) {
    [low, high] = [low / 2, high * 1.5 || 1];
  }
  const isLogarithmic = prefersLogarithm && low > 0;
  const bend = isLogarithmic ? Math.log10 : (value: number): number => value;
  const place = (value: number): number =>
    MARGIN + ((bend(value) - bend(low)) / (bend(high) - bend(low))) * (WIDTH - 2 * MARGIN);
  const draw = (top: number, bottom: number): SVGElement[] => [
    ...(isLogarithmic ? logarithmicTicks : evenTicks)(low, high).flatMap((tick) => [
      svg("path", { class: "grid", d: `M${place(tick)} ${top}V${bottom + 3}` }),
      svg("text", { x: place(tick), y: bottom + 15 }, number(tick, 12)),
    ]),
    svg("path", { class: "grid", d: `M${MARGIN} ${bottom}H${WIDTH - MARGIN}` }),
    svg("text", { x: WIDTH / 2, y: bottom + AXIS_HEIGHT - 5 }, isLogarithmic ? `${title} (log scale)` : title),
  ];
  return { place, draw };
}

/** Words beside a vertical line, on the side that is asked for unless they would leave the chart there. */
export function labelBeside(text: string, x: number, y: number, side: "left" | "right"): SVGElement {
  const room = 7 * text.length;
  const isLeft = side === "left" ? x > room : x > WIDTH - room;
  return svg("text", { class: isLeft ? "over end" : "over title", x: x + (isLeft ? -4 : 4), y }, text);
}
