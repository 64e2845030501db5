// Measures a label, and breaks it into the lines of its box.

export const LINE_HEIGHT = 14;
const FONT_SIZE = 12;

const ruler = document.createElement("canvas").getContext("2d");

function measure(letter: string): number {
  if (!ruler) {
    return 7;
  }
  ruler.font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(letter).width;
}

const widths = new Map<string, number>();

/** The sum over its letters, which is quick enough for thousands of labels. */
export function textWidth(text: string): number {
  let sum = 0;
  for (const letter of text) {
    const width = widths.get(letter) ?? measure(letter);
    widths.set(letter, width);
    sum += width;
  }
  return sum;
}

/** A line ends at a space or between the parts of a name. What does not fit in `most` lines is cut off. */
export function wrap(text: string, width: number, most: number): string[] {
  if (textWidth(text) <= width) {
    return [text];
  }
  const pieces = text.split(/(?<=[\s.,])/u);
  const fitting = (parts: string[], split: (part: string) => string[]): string[] =>
    parts.flatMap((part) => (textWidth(part) > width ? split(part) : [part]));
  const parts = fitting(
    fitting(pieces, (it) => it.split(/(?<=_)|(?=\{)/u)),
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
