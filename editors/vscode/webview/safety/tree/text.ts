// Breaks a label into the lines of its box.

import { FONT_SIZE } from "../../layout";

const widths = new Map<string, number>();
let ruler: CanvasRenderingContext2D | null | undefined;

function letterWidth(letter: string): number {
  if (ruler === undefined && (ruler = document.createElement("canvas").getContext("2d"))) {
    ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  }
  const width = widths.get(letter) ?? ruler?.measureText(letter).width ?? FONT_SIZE;
  widths.set(letter, width);
  return width;
}

export function textWidth(text: string): number {
  return Array.from(text).reduce((sum, letter) => sum + letterWidth(letter), 0);
}

/** A line ends at a space or between the parts of a name. What does not fit in `most` lines is cut off. */
export function wrap(text: string, width: number, most: number): string[] {
  const pieces = text.split(/(?<=[\s.,])|(?=\{)/u);
  const fitting = (parts: string[], split: (part: string) => string[]): string[] =>
    parts.flatMap((part) => (textWidth(part) > width ? split(part) : [part]));
  const parts = fitting(
    fitting(pieces, (it) => it.split(/(?<=_)/u)),
    (it) => Array.from(it),
  );
  const lines: string[] = [];
  let line = "";
  for (const part of parts) {
    if (line && textWidth((line + part).trimEnd()) > width) {
      if (lines.length + 1 === most) {
        return [...lines, `${Array.from(line).slice(0, -1).join("")}…`];
      }
      lines.push(line);
      line = "";
    }
    line += part;
  }
  return [...lines, line];
}
