// Numbers as people read them, as the command line writes them.

export function number(value: number, digits = 5): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7)
    ? String(rounded)
    : rounded.toExponential().replace("e+", "e");
}

/** `1 event`, `2 events`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
