// How the samples of a measure are spread, with its percentiles marked.

import type { Histogram, Spread } from "../../src/uncertainty-protocol";
import { html, svg } from "../dom";
import { counted, number } from "../figures";
import { AXIS_HEIGHT, axisFor, labelBeside, WIDTH } from "./axis";

const [TOP, BOTTOM] = [36, 150];
/** The median's label has a line of its own, so that those of a narrow spread do not meet. */
const MARKS = [
  { key: "p05", name: "5 %", side: "left", y: 28 },
  { key: "p95", name: "95 %", side: "right", y: 28 },
  { key: "median", name: "median", side: "right", y: 12 },
] as const;

export function histogram({ edges, counts, is_logarithmic }: Histogram, spread: Spread, title: string): HTMLElement {
  const marks = MARKS.flatMap((mark) => {
    const value = spread[mark.key];
    return value === null ? [] : [{ ...mark, value }];
  });
  const axis = axisFor([...edges, ...marks.map((it) => it.value)], title, is_logarithmic);
  const most = Math.max(...counts, 1);
  const bar = (count: number, index: number): SVGElement => {
    const [from = 0, to = 0] = edges.slice(index);
    const height = count === 0 ? 0 : Math.max(1, (count / most) * (BOTTOM - TOP));
    const width = Math.max(1, axis.place(to) - axis.place(from) - 1);
    return svg(
      "rect",
      { class: "bar", x: axis.place(from), y: BOTTOM - height, width, height },
      svg("title", {}, `${counted(count, "sample")} from ${number(from, 3)} to ${number(to, 3)}`),
    );
  };
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${BOTTOM + AXIS_HEIGHT}`, role: "img", "aria-label": `Histogram of the ${title}` },
    ...axis.draw(TOP, BOTTOM),
    ...counts.map(bar),
    ...marks.flatMap(({ key, name, side, y, value }) => [
      svg("path", { class: `mark ${key}`, d: `M${axis.place(value)} ${y - 10}V${BOTTOM}` }),
      labelBeside(`${name}: ${number(value, 3)}`, axis.place(value), y, side),
    ]),
  );
  return html("figure", { class: "plot histogram" }, picture);
}
