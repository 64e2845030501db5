// How far each uncertain rate moves a measure on its own. A bar leads to the rate's source.

import type { Driver } from "../../src/uncertainty-protocol";
import { html, svg } from "../dom";
import { number, percent, shortened } from "../figures";
import { reveal } from "../host";
import { AXIS_HEIGHT, type Axis, axisFor, labelBeside, MARGIN, WIDTH } from "./axis";

export type Swing = Driver & { low: number; high: number };

const [TOP, ROW, BAR] = [20, 31, 11];
const LONGEST_LABEL = 60;

export function hasSwing(driver: Driver): driver is Swing {
  return driver.low !== null && driver.high !== null;
}

/** The name stands above the bar, where a long one has room. */
function row(driver: Swing, top: number, axis: Axis, centre: number): SVGElement {
  const half = (kind: "low" | "high"): SVGElement => {
    const end = axis.place(driver[kind]);
    const width = Math.max(1, Math.abs(end - centre));
    return svg("rect", { class: `bar ${kind}`, x: Math.min(end, centre), y: top + 17, width, height: BAR });
  };
  const range = `from ${number(driver.low, 3)} to ${number(driver.high, 3)}`;
  const element = svg(
    "g",
    { class: "driver", role: "link", tabindex: 0, "data-key": driver.name },
    svg("title", {}, `${driver.label}, ${driver.distribution}: ${range}`),
    svg("rect", { class: "ground", x: 1, y: top, width: WIDTH - 2, height: ROW }),
    svg("text", { class: "over title name", x: MARGIN, y: top + 13 }, shortened(driver.label, LONGEST_LABEL)),
    svg("text", { class: "over end", x: WIDTH - MARGIN, y: top + 13 }, percent(driver.share)),
    half("low"),
    half("high"),
  );
  element.addEventListener("click", () => reveal(driver.source));
  element.addEventListener("keydown", ({ key }) => key === "Enter" && reveal(driver.source));
  return element;
}

export function tornado(drivers: Swing[], atMedians: number, title: string, isLogarithmic: boolean): HTMLElement {
  const axis = axisFor([atMedians, ...drivers.flatMap((it) => [it.low, it.high])], title, isLogarithmic);
  const [centre, bottom] = [axis.place(atMedians), TOP + drivers.length * ROW + 4];
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${bottom + AXIS_HEIGHT}`, role: "group", "aria-label": `Tornado chart of the ${title}` },
    ...axis.draw(TOP, bottom),
    svg("path", { class: "mark", d: `M${centre} 2V${bottom}` }),
    labelBeside(`at medians: ${number(atMedians, 3)}`, centre, 12, centre > WIDTH / 2 ? "left" : "right"),
    svg("text", { class: "end detail", x: WIDTH - MARGIN, y: 12 }, "share of the spread"),
    ...drivers.map((it, index) => row(it, TOP + index * ROW, axis, centre)),
  );
  const key = (kind: string, text: string): HTMLElement =>
    html("span", {}, svg("svg", { viewBox: "0 0 22 8" }, svg("rect", { class: kind, width: 22, height: 8 })), text);
  const caption = html(
    "figcaption",
    {},
    key("bar low", "the rate at its 5th percentile"),
    key("bar high", "at its 95th, the others at their medians"),
  );
  return html("figure", { class: "plot tornado" }, picture, caption);
}
