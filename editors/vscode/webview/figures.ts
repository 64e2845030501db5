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

/** A share from 0 to 1. Only the ends themselves read as 0 % and 100 %. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) {
    return "< 0.1 %";
  }
  return share > 0.999 && share < 1 ? "> 99.9 %" : `${Number((100 * share).toFixed(1))} %`;
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
