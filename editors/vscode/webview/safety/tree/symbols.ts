// The symbols of NUREG-0492, each 30 high and hanging from its origin.

import type { NodeKind } from "../../../src/safety-protocol";
import { html, svg } from "../../dom";

export type SymbolKind = NodeKind | "transfer";

const SHIELD = "M-15 30Q0 20 15 30Q15 9 0 0Q-15 9 -15 30Z";
const DOME = "M-14 30V14A14 14 0 0 1 14 14V30Z";
const HOUSE = "M-13 30V12L0 0L13 12V30Z";

/** The handbook has none for a vote, a negation, other behaviour and the constants, which get a mark inside. */
const SYMBOLS: Record<SymbolKind, { name: string; path: string; mark?: string }> = {
  or: { name: "OR", path: SHIELD },
  and: { name: "AND", path: DOME },
  vote: { name: "vote", path: SHIELD, mark: "k" },
  "priority-and": { name: "priority AND", path: `${DOME}M-14 30L0 0L14 30` },
  inhibit: { name: "inhibit", path: "M0 0L13 7.5V22.5L0 30L-13 22.5V7.5Z" },
  not: { name: "NOT", path: "M0 0a4 4 0 0 0 0 8a4 4 0 0 0 0 -8M-10 8H10L15 30H-15Z", mark: "not" },
  behaviour: { name: "behaviour that no gate expresses", path: "M-15 0H15V30H-15ZM-11 0V30M11 0V30", mark: "∿" },
  basic: { name: "basic event", path: "M0 0a14 14 0 0 0 0 28a14 14 0 0 0 0 -28Z" },
  external: { name: "external event", path: HOUSE },
  undeveloped: { name: "undeveloped event", path: "M0 0L17 15L0 30L-17 15Z" },
  condition: { name: "condition", path: "M0 0a18 11 0 0 0 0 22a18 11 0 0 0 0 -22Z" },
  always: { name: "always", path: HOUSE, mark: "1" },
  never: { name: "never", path: HOUSE, mark: "0" },
  transfer: { name: "transfer", path: "M0 0L16 28H-16Z" },
};

export function nameOfSymbol(kind: SymbolKind): string {
  return SYMBOLS[kind].name;
}

export function drawSymbol(kind: SymbolKind, transform: string, mark = SYMBOLS[kind].mark): SVGElement {
  return svg(
    "g",
    { class: "symbol", "data-symbol": kind, transform },
    svg("path", { class: "outline", d: SYMBOLS[kind].path }),
    mark &&
      svg(
        "text",
        { class: mark.length > 2 ? "small" : undefined, y: kind === "vote" || kind === "behaviour" ? 20 : 24 },
        mark,
      ),
  );
}

/** The symbols that a tree uses, each with its name. */
export function legend(kinds: Set<SymbolKind>): HTMLElement[] {
  const used = (Object.keys(SYMBOLS) as SymbolKind[]).filter((kind) => kinds.has(kind));
  const sample = (kind: SymbolKind): SVGElement =>
    svg("svg", { viewBox: "-20 -2 40 34", "aria-hidden": "true" }, drawSymbol(kind, ""));
  return used.map((kind) => html("span", {}, sample(kind), nameOfSymbol(kind)));
}
