// The net and the block diagram, with their tools.

import type { Net, Position, Source, Target, Trace } from "../src/protocol";
import { button, fill, html, keepingFocus } from "./dom";
import { draw, type Drawing, legend, showTokens, standalone } from "./drawing";
import { counted } from "./figures";
import { wayOf } from "./game";
import { GamePanel } from "./game-panel";
import { post, reveal } from "./host";
import { type Arrangement, layOut, type Layout } from "./layout";
import { blockScene, hidesModeArrows, netScene, type NetOptions, type SceneNode, type Subject } from "./scene";
import { Viewport } from "./viewport";

/** Laying out more nodes than this takes many seconds. */
const MOST_NODES = 700;
/** About what the tools and the legend take from the picture. */
const BARS_HEIGHT = 80;

/** Whether a net has too many places and transitions to be read in one picture. */
export function isLarge(net: Net): boolean {
  return net.places.length + net.transitions.filter((it) => !it.bookkeeping).length > 70;
}

export class DiagramView {
  private readonly viewport = new Viewport();
  private readonly tools = html("div", { class: "row tools" });
  private readonly body = html("div", { class: "body" }, this.viewport.element);
  private readonly changes = html("details", { class: "changes" });
  private readonly footer = html("footer");
  readonly element = html("section", { class: "diagram" }, this.tools, this.changes, this.body, this.footer);
  private readonly search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
  private readonly options: NetOptions = { bookkeeping: false, collapsed: new Set(), focus: undefined };
  private shown: { net: Net; target: Target; isBlocks: boolean; cutSet?: Trace } | undefined;
  private picture: { drawing: Drawing; layout: Layout } | undefined;
  private lastLayout: { shape: string; layout: Layout } | undefined;
  /** A picture keeps its arrangement, so that an edit does not turn it round. */
  private readonly arrangements = new Map<string, Arrangement>();
  private cursor: { uri: string; position: Position } | undefined;
  private game: GamePanel | undefined;
  private nextMatch = 0;

  constructor(private readonly openNet: () => void) {
    this.search.addEventListener("input", () => this.find(0));
    this.search.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") {
        this.find(this.nextMatch);
      }
    });
  }

  /** With a cut set, the token game is open and replays it. */
  async show(net: Net, target: Target, isBlocks: boolean, cutSet?: Trace): Promise<void> {
    const rules = (it: Net | undefined): string =>
      JSON.stringify([
        it?.places.map(({ id, tokens }) => [id, tokens]),
        it?.arcs,
        it?.transitions.map(({ value }) => value === 0),
      ]);
    if (this.shown && (this.shown.net.root !== net.root || this.shown.target.uri !== target.uri)) {
      this.play(false);
      this.options.collapsed.clear();
      this.options.focus = undefined;
      this.search.value = "";
    }
    const isSameReplay = JSON.stringify(cutSet) === JSON.stringify(this.shown?.cutSet);
    const keepsGame = this.game && isSameReplay && rules(net) === rules(this.shown?.net);
    this.shown = { net, target, isBlocks, cutSet };
    if ((this.game ?? cutSet) && !keepsGame) {
      this.play(true);
      this.options.way = cutSet && isLarge(net) ? wayOf(net, cutSet) : undefined;
    } else {
      void this.game?.findTraces(target);
    }
    await this.redraw();
  }

  endGame(): void {
    this.play(false);
  }

  pointAt(uri: string, position: Position): void {
    this.cursor = { uri, position };
    this.decorate();
  }

  private async redraw(): Promise<void> {
    if (!this.shown) {
      return;
    }
    const { net, isBlocks } = this.shown;
    if (!net.subnets.some(({ name }) => name === this.options.focus)) {
      this.options.focus = undefined;
    }
    const whole = isBlocks ? blockScene(net) : netScene(net, this.options);
    const isTooLarge = whole.nodes.length > MOST_NODES;
    const scene = isTooLarge
      ? { ...whole, boxes: [], edges: [], nodes: blockScene(net).nodes.slice(0, MOST_NODES) }
      : whole;
    // An edit that only moves text gives the same picture.
    const shape = JSON.stringify([
      scene.boxes.map(({ key, name }) => [key, name]),
      scene.nodes.map(({ key, lines, box }) => [key, lines, box]),
      scene.edges,
    ]);
    const subject = JSON.stringify([
      net.root,
      isBlocks,
      !isBlocks && this.options.focus,
      [...(this.options.way ?? [])],
    ]);
    const version = `${subject} ${net.iteration} ${this.options.bookkeeping}`;
    const room = { width: this.element.clientWidth, height: this.element.clientHeight - BARS_HEIGHT };
    const layout =
      this.lastLayout?.shape === shape
        ? this.lastLayout.layout
        : await layOut(scene, room, this.arrangements.get(version));
    this.arrangements.set(version, layout.arrangement);
    this.lastLayout = { shape, layout };
    this.picture = { drawing: draw(scene, layout), layout };
    this.picture.drawing.elements.forEach((element, subject) => this.makeActive(element, subject));
    const notice = `This picture has ${whole.nodes.length} nodes, too many to lay out. Click a subnet to see it.`;
    keepingFocus(this.element, () => this.renderAround(net, isBlocks, isTooLarge ? notice : ""));
    this.viewport.show(subject, this.picture.drawing.root, layout);
    this.decorate();
    this.followReplay();
  }

  private renderAround(net: Net, isBlocks: boolean, notice: string): void {
    const toggle = (label: string, isOn: boolean, action: () => void): HTMLElement | false =>
      !isBlocks && button(label, () => this.change(action), { "aria-pressed": String(isOn) });
    fill(
      this.tools,
      this.search,
      button("−", () => this.viewport.zoom(1 / 1.3), { title: "Zoom out" }),
      button("+", () => this.viewport.zoom(1.3), { title: "Zoom in" }),
      button("Fit", () => this.viewport.fit()),
      toggle("Bookkeeping", this.options.bookkeeping, () => (this.options.bookkeeping = !this.options.bookkeeping)),
      !this.shown?.cutSet && toggle("Token game", this.game !== undefined, () => this.play(!this.game)),
      button("Save SVG", () => this.save(`${net.root}.${isBlocks ? "blocks" : "net"}-${net.iteration}`)),
      !isBlocks &&
        (this.options.focus ?? this.options.way) !== undefined &&
        button("Show the whole net", () => this.change(() => (this.options.focus = this.options.way = undefined)), {
          class: "primary",
        }),
    );
    const isNew = ({ iteration }: { iteration: number | null }): boolean => iteration === net.iteration;
    const subnets = net.subnets.filter(isNew);
    const transitions = net.transitions.filter((it) => isNew(it) && !it.bookkeeping);
    const added = [...subnets, ...transitions].map(({ name }) => name);
    // The cases of one guard count once, as in the code lens.
    const steps = [...new Set(transitions.map(({ origin, id }) => origin ?? id))];
    const list = (names: string[], kind: string): HTMLElement =>
      html("ul", { class: kind }, ...names.slice(0, 200).map((name) => html("li", {}, name)));
    const removals = net.removed.length > 0 ? `, and removes ${net.removed.length}` : "";
    const summary = `Iteration ${net.iteration} adds ${counted(subnets.length, "subnet")} and ${counted(steps.length, "transition")}`;
    fill(this.changes, html("summary", {}, summary + removals), list(net.removed, "removed"), list(added, "new"));
    this.changes.hidden = net.iteration === 1 || this.shown?.cutSet !== undefined;
    const hint = `Click a block to open its subnet.${hidesModeArrows(net) ? " Most arrows from modes are left out." : ""}`;
    fill(this.footer, notice || (isBlocks ? hint : legend()));
    fill(this.body, this.viewport.element, !isBlocks && this.game?.element);
  }

  private change(action: () => void): void {
    action();
    void this.redraw();
  }

  private play(isOn: boolean): void {
    const shown = this.shown;
    this.game?.close();
    this.game = undefined;
    this.game =
      isOn && shown
        ? new GamePanel(
            shown.net,
            shown.target,
            () => this.options.bookkeeping,
            () => {
              this.decorate();
              this.followReplay();
            },
            shown.cutSet,
          )
        : undefined;
  }

  /** Where the whole picture is too small to be read, the camera follows the steps of a cut set. */
  private followReplay(): void {
    const frame = this.shown?.cutSet && this.picture?.layout.frames.get(this.game?.current()?.id ?? "");
    if (frame && !this.viewport.showsAllReadably()) {
      this.viewport.centre(frame);
    }
  }

  private save(name: string): void {
    if (this.picture) {
      post({ type: "save", name, svg: standalone(this.picture.drawing, this.picture.layout) });
    }
  }

  private makeActive(element: SVGGElement, subject: Subject | SceneNode): void {
    const activate = (event: Event): void => {
      const enabled = this.game?.game.enabled().find(({ id }) => id === subject.key);
      if ("shape" in subject && subject.shape === "block") {
        this.openBlock(subject.name);
      } else if (event.target instanceof Element && event.target.matches(".box > .title")) {
        this.change(() => this.options.collapsed.add(subject.name));
      } else if (enabled) {
        this.game?.fire(enabled);
      } else {
        reveal(subject.source);
      }
    };
    element.addEventListener("click", activate);
    element.addEventListener("keydown", (event) => {
      if (event.key === "Enter") {
        activate(event);
      }
    });
  }

  private openBlock(name: string): void {
    if (this.options.collapsed.delete(name) && !this.shown?.isBlocks) {
      void this.redraw();
    } else {
      this.options.focus = name;
      this.options.way = undefined;
      this.openNet();
    }
  }

  private matches(subject: Subject): boolean {
    return this.search.value !== "" && subject.name.toLowerCase().includes(this.search.value.toLowerCase());
  }

  private find(index: number): void {
    const found = [...(this.picture?.drawing.elements.keys() ?? [])].filter((subject) => this.matches(subject));
    const frame = this.picture?.layout.frames.get(found[index % found.length]?.key ?? "");
    if (frame) {
      this.viewport.centre(frame);
    }
    this.nextMatch = index + 1;
    this.decorate();
  }

  /** Tokens, and everything that is lit. A line lights all that comes from it, unless the cursor is on one of them. */
  private decorate(): void {
    const { cursor, game } = this;
    const elements = [...(this.picture?.drawing.elements ?? [])];
    const isOnLine = (it: Source | null): boolean =>
      !!it &&
      it.uri === cursor?.uri &&
      it.range.start.line <= cursor.position.line &&
      cursor.position.line <= it.range.end.line;
    const isUnder = (it: Source | null): boolean =>
      !!it &&
      !!cursor &&
      isOnLine(it) &&
      (it.range.start.line < it.range.end.line ||
        (it.range.start.character <= cursor.position.character && cursor.position.character <= it.range.end.character));
    const isLit = elements.some(([{ source }]) => isUnder(source)) ? isUnder : isOnLine;
    const tokens = game?.game.tokens ?? new Map(this.shown?.net.places.map((place) => [place.id, place.tokens]));
    const enabled = new Set(game?.game.enabled().map(({ id }) => id));
    const step = this.shown?.cutSet && game?.current()?.id;
    for (const [subject, element] of elements) {
      element.classList.toggle("lit", isLit(subject.source) || subject.key === step);
      element.classList.toggle("found", this.matches(subject));
      element.classList.toggle("enabled", enabled.has(subject.key));
      showTokens(element, tokens.get(subject.key) ?? 0);
    }
  }
}
