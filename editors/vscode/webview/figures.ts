// Numbers as people read them, as the command line writes them.

export function number(value: number, digits = 5): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7)
    ? String(rounded)
    : rounded.toExponential().replace("e+", "e");
}

/** With enough digits to show how far the probability is from 1, which `rest` says exactly. */
export function probability(value: number, rest: number): string {
  if (rest === 0 || rest > 1e-2) {
    return number(value);
  }
  return rest < 1e-11 ? `1 − ${number(rest, 3)}` : value.toFixed(Math.ceil(-Math.log10(rest)) + 2);
}

export function downtime(unavailability: number): string {
  const seconds = unavailability * 365 * 86_400;
  const two = (unit: number, next: number, large: string, small: string): string =>
    `${Math.floor(Math.round(seconds / unit) / next)} ${large} ${Math.round(seconds / unit) % next} ${small}`;
  if (seconds < 60) {
    return `${number(seconds, 3)} s`;
  }
  return seconds < 3599.5
    ? two(1, 60, "min", "s")
    : seconds < 172_800
      ? two(60, 60, "h", "min")
      : two(3600, 24, "d", "h");
}
