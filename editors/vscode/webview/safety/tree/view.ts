// The fault tree with its tools: search, folding, and the cut set that is lit up.

import type { FaultTree } from "../../../src/safety-protocol";
import { button, fill, html, keepingFocus } from "../../dom";
import { counted, number } from "../../figures";
import { post } from "../../host";
import { AssessedView, topLine } from "../assessed-view";
import type { Session } from "../session";
import { isBasicEvent, type Lighting, lighting } from "./lighting";
import { type Folds, Outline } from "./outline";
import { TreePicture } from "./picture";
import { legend, type SymbolKind } from "./symbols";

/** How many boxes a tree opens with. */
const FIRST_BOXES = 40;

export class TreeView extends AssessedView<"faultnet/tree"> {
  private readonly picture = new TreePicture();
  private readonly search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
  private readonly tally = html("span", { class: "tally", role: "status" });
  private readonly wide = button("Wide", () => this.widen(), {
    title: "Put all inputs side by side",
    "aria-pressed": "false",
  });
  private readonly inexact = html("details", { class: "inexact" });
  private readonly cutSetBar = html("div", { class: "row cut-set" });
  private readonly footer = html("footer", { class: "symbols" });
  private tree: FaultTree | undefined;
  private outline = new Outline([]);
  /** Those of each top. */
  private readonly folds = new Map<string, Folds>();
  /** A cut set has folds of its own, so that the user's are as before when it is put out. */
  private lighted: { events: string[]; folds: Folds; isAlone: boolean } | undefined;
  private match = 0;

  constructor(session: Session) {
    super("faultnet/tree", session, "tree");
    const { sheet } = this.picture;
    const tools = html(
      "div",
      { class: "row" },
      this.search,
      button("−", () => sheet.zoom(1 / 1.3), { title: "Zoom out" }),
      button("+", () => sheet.zoom(1.3), { title: "Zoom in" }),
      button("Fit", () => sheet.zoom()),
      button("Fold all", () => this.refold(0)),
      button("Unfold all", () => this.refold(Infinity)),
      this.wide,
      button("Save SVG", () => this.save()),
      this.tally,
    );
    this.notes.append(this.inexact);
    fill(this.body, tools, this.cutSetBar, sheet.element, this.footer);
    this.search.addEventListener("input", () => this.find(0));
    this.search.addEventListener("keydown", ({ key, shiftKey }) => {
      if (key === "Enter") {
        this.find(this.match + (shiftKey ? -1 : 1));
      }
    });
  }

  protected render(tree: FaultTree): void {
    this.tree = tree;
    fill(this.title, ...topLine(tree));
    const gates =
      tree.probability_of_gates === null ? "" : ` Its gates alone give ${number(tree.probability_of_gates)}.`;
    const reasons = html("ul", {}, ...tree.inexact.map((it) => html("li", {}, it)));
    fill(this.inexact, html("summary", { class: "warning" }, `The tree is not exact.${gates}`), reasons);
    this.inexact.hidden = tree.exact;
    this.draw();
  }

  private foldsNow(): Folds {
    const folds = this.folds.get(this.subjectNow()) ?? new Map<string, boolean>();
    this.folds.set(this.subjectNow(), folds);
    return this.lighted?.folds ?? folds;
  }

  private draw(): void {
    const [nodes, events] = [this.tree?.nodes ?? [], this.session.cutSet];
    const light = events && lighting(nodes, events);
    const isNew = events !== this.lighted?.events;
    if (isNew) {
      this.lighted = events && { events, folds: new Map(), isAlone: nodes.length > FIRST_BOXES };
    }
    this.outline = new Outline(nodes, (index) => !this.lighted?.isAlone || !light || light.way.has(index));
    const folds = this.foldsNow();
    if (folds.size === 0) {
      light?.leaves.forEach((leaf) => this.outline.uncover(leaf, folds));
    }
    this.outline.settle(folds, this.lighted?.isAlone ? Infinity : FIRST_BOXES);
    keepingFocus(this.cutSetBar, () => this.renderCutSet(light));
    const kinds = nodes.filter((it) => it.kind !== "or" || it.inputs.length > 1).map((it): SymbolKind => it.kind);
    fill(this.footer, ...legend(new Set(this.outline.transfers.size > 0 ? [...kinds, "transfer"] : kinds)));
    this.picture.show(this.outline, folds, light?.lit ?? new Set());
    if (isNew && light) {
      this.picture.goTo(0);
    }
    this.find();
  }

  private renderCutSet(light: Lighting | undefined): void {
    const lighted = this.lighted;
    this.cutSetBar.hidden = !lighted;
    if (!light || !lighted) {
      return;
    }
    const event = (name: string): HTMLElement => {
      const leaf = light.leaves.get(name);
      return leaf === undefined
        ? html("span", { class: "warning" }, `${name} (not in the tree)`)
        : button(name, () => this.picture.goTo(leaf, true), { class: "link" });
    };
    const turnAlone = (): void => {
      [lighted.isAlone, lighted.folds] = [!lighted.isAlone, new Map<string, boolean>()];
      this.draw();
    };
    fill(
      this.cutSetBar,
      "Cut set:",
      ...lighted.events.map(event),
      button("Hide the rest", turnAlone, { "aria-pressed": String(lighted.isAlone) }),
      button("Play", () => this.session.play(lighted.events)),
      button("Clear", () => this.session.light(undefined)),
      !light.lit.has(0) && html("span", { class: "warning" }, "By these gates, the events do not bring the top about."),
    );
  }

  /** Marks what the search finds, and with a number goes to that match. */
  private find(match?: number): void {
    const [text, { nodes, order }] = [this.search.value.trim().toLowerCase(), this.outline];
    const has = (index: number): boolean =>
      [nodes[index]?.name, nodes[index]?.label].some((it) => it?.toLowerCase().includes(text));
    const found = text ? order.filter(has) : [];
    this.match = found.length > 0 ? ((match ?? this.match) + found.length) % found.length : 0;
    this.picture.mark(found);
    const wanted = found[this.match];
    if (match !== undefined && wanted !== undefined) {
      this.picture.goTo(wanted);
    }
    const matches = found.length > 0 ? `${this.match + 1} of ${found.length}` : "No match";
    fill(this.tally, text ? matches : counted(nodes.filter(isBasicEvent).length, "basic event"));
  }

  private refold(room: number): void {
    const folds = this.foldsNow();
    folds.clear();
    this.outline.settle(folds, room);
    this.picture.redraw();
    this.picture.goTo(0);
  }

  private widen(): void {
    this.picture.isWide = !this.picture.isWide;
    this.wide.setAttribute("aria-pressed", String(this.picture.isWide));
    this.picture.redraw();
    this.picture.goTo(0);
  }

  private save(): void {
    const svg = this.picture.asFile();
    if (svg && this.tree) {
      post({ type: "save", name: `${this.tree.root}.tree-${this.tree.iteration}`, svg });
    }
  }
}
