// The architecture, the net and the block diagram, with their tools.

import type { DiagramKind } from "../src/messages";
import type { Net, Position, Source, Target, Trace } from "../src/protocol";
import { architectureScene, changedStates, componentName } from "./architecture";
import { changes } from "./changes";
import { button, type Child, fill, html, keepingFocus } from "./dom";
import { draw, type Drawing, legend, showState, showTokens, standalone } from "./drawing";
import { wayOf } from "./game";
import { GamePanel } from "./game-panel";
import { Channel, linked, post, reveal } from "./host";
import type { Layout } from "./layout";
import {
  blockScene,
  type Focus,
  hidesModeArrows,
  netScene,
  type NetOptions,
  ruleInWords,
  type Scene,
  type Subject,
  subnetsOf,
} from "./scene";
import { SteadyLayout } from "./steady-layout";
import { Viewport } from "./viewport";

/** Laying out more nodes than this in layers takes many seconds. */
const MOST_NODES = 700;
/** A block diagram with more blocks than this is one long line. */
const MOST_BLOCKS = 120;

/** Whether a net has too many places and transitions to be read in one picture. */
function isLarge(net: Net): boolean {
  return net.places.length + net.transitions.filter((it) => !it.bookkeeping).length > 70;
}

function hint(net: Net, scene: Scene, isNet: boolean): Child {
  if (isNet) {
    return scene.nodes.length > 0 ? legend() : "This comes with a later iteration.";
  }
  return scene.isArchitecture
    ? `Click a box to open it.${scene.isCrowded ? " Point at it to see its arrows." : ""}`
    : `Click a block to open its subnet.${hidesModeArrows(net) ? " Most arrows from modes are left out." : ""}`;
}

export class DiagramView {
  private readonly viewport = new Viewport();
  private readonly tools = html("div", { class: "row tools" });
  private readonly body = html("div", { class: "body" }, this.viewport.element);
  private readonly changes = html("details", { class: "changes" });
  private readonly rules = html("ol", { class: "rules", "aria-label": "The state of the system" });
  private readonly footer = html("footer");
  readonly element = html(
    "section",
    { class: "diagram" },
    this.tools,
    this.changes,
    this.body,
    this.rules,
    this.footer,
  );
  private readonly search = html("input", { type: "search", placeholder: "Search", "aria-label": "Search" });
  private readonly options: NetOptions = { bookkeeping: false, collapsed: new Set(), focus: undefined };
  private shown: { net: Net; target: Target; kind: DiagramKind; cutSet?: Trace } | undefined;
  /** The net of the last iteration, as it was last seen. */
  private last: Net | undefined;
  private readonly nets = new Channel("faultnet/net");
  private picture: { name: string; scene: Scene; drawing: Drawing; layout: Layout } | undefined;
  private readonly layouts = new Map<string, SteadyLayout>();
  /** Pictures are drawn one after the other, since each builds on the layout before it. */
  private drawn = Promise.resolve();
  private cursor: { uri: string; position: Position } | undefined;
  private game: GamePanel | undefined;
  private nextMatch = 0;

  constructor() {
    this.element.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape" && target !== this.search) {
        this.open(undefined);
      }
    });
    this.search.addEventListener("input", () => this.find(0));
    this.search.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") {
        this.find(this.nextMatch);
      }
    });
  }

  /** With a cut set, the token game is open and replays it. */
  async show(net: Net, target: Target, kind: DiagramKind, cutSet?: Trace): Promise<void> {
    const rules = (it: Net | undefined): string =>
      JSON.stringify([
        it?.places.map(({ id, tokens }) => [id, tokens]),
        it?.arcs,
        it?.transitions.map(({ value }) => value === 0),
      ]);
    if (this.shown && (this.shown.net.root !== net.root || this.shown.target.uri !== target.uri)) {
      this.play(false);
      this.options.collapsed.clear();
      this.options.focus = this.last = undefined;
      this.layouts.clear();
      this.search.value = "";
    }
    if (kind !== this.shown?.kind) {
      this.closeBox();
    }
    const isSameReplay = JSON.stringify(cutSet) === JSON.stringify(this.shown?.cutSet);
    const keepsGame = this.game && isSameReplay && rules(net) === rules(this.shown?.net);
    this.shown = { net, target, kind, cutSet };
    if ((this.game ?? cutSet) && !keepsGame) {
      this.play(true);
      this.options.way = cutSet && isLarge(net) ? wayOf(net, cutSet) : undefined;
    } else {
      void this.game?.findTraces(target);
    }
    if (cutSet !== undefined || net.iteration === net.iterations.at(-1)?.number) {
      this.last = net;
    } else if (!this.last) {
      const answer = await this.nets.ask({ ...target, iteration: null });
      this.last ??= answer && "root" in answer && answer.root === this.shown.net.root ? answer : undefined;
    }
    await this.redraw();
  }

  closeBox(): void {
    this.options.collapsed.clear();
    this.options.focus = undefined;
  }

  endGame(): void {
    this.play(false);
  }

  pointAt(uri: string, position: Position): void {
    this.cursor = { uri, position };
    this.decorate();
  }

  private redraw(): Promise<void> {
    const render = (): Promise<void> => this.render();
    return (this.drawn = this.drawn.then(render, render));
  }

  private sceneOf(net: Net, kind: DiagramKind): Scene {
    return this.options.focus || kind === "net"
      ? netScene(net, this.options)
      : kind === "blocks"
        ? blockScene(net)
        : architectureScene(net);
  }

  private async render(): Promise<void> {
    if (!this.shown) {
      return;
    }
    const { net, kind } = this.shown;
    const last = this.last ?? net;
    if (this.options.focus && [net, last].every((it) => subnetsOf(it, this.options.focus).length === 0)) {
      this.closeBox();
    }
    const { focus, way, bookkeeping, collapsed } = this.options;
    const asked = this.sceneOf(net, kind);
    const final = last === net ? asked : this.sceneOf(last, kind);
    const count = Math.max(asked.nodes.length, final.nodes.length);
    const isTooLarge = !asked.isArchitecture && count > (kind === "blocks" && !focus ? MOST_BLOCKS : MOST_NODES);
    const [scene, room] = isTooLarge ? [architectureScene(net), architectureScene(last)] : [asked, final];
    const isNet = !scene.isArchitecture && (focus !== undefined || kind === "net");
    const name = JSON.stringify([
      net.root,
      isNet ? [focus, bookkeeping, [...collapsed], [...(way ?? [])]] : scene.isArchitecture ? "architecture" : kind,
    ]);
    const notice = isTooLarge
      ? `This picture has ${count} nodes, too many to draw, so the architecture stands in for it. Click a box to open it.`
      : "";
    keepingFocus(this.element, () => this.renderAround(net, scene, isNet, notice));
    const steady = this.layouts.get(name) ?? new SteadyLayout();
    this.layouts.set(name, steady);
    const { clientWidth, clientHeight } = this.viewport.element;
    const layout = await steady.of(scene, room, {
      width: Math.max(300, clientWidth - 24),
      height: Math.max(300, clientHeight - 24),
    });
    const drawing = draw(scene, layout);
    this.picture = { name, scene, drawing, layout };
    drawing.elements.forEach((element, subject) => this.makeActive(element, subject));
    keepingFocus(this.element, () => this.viewport.show(name, drawing.root, layout));
    this.decorate();
    this.followReplay();
  }

  private renderAround(net: Net, scene: Scene, isNet: boolean, notice: string): void {
    const { focus, way, bookkeeping } = this.options;
    const toggle = (label: string, isOn: boolean, action: () => void): HTMLElement =>
      button(label, () => this.change(action), { "aria-pressed": String(isOn) });
    const kind = isNet ? "net" : scene.isArchitecture ? "architecture" : "blocks";
    const opened =
      focus && ("component" in focus ? componentName(net, focus.component) : subnetsOf(net, focus)[0]?.title);
    fill(
      this.tools,
      focus && button("Back", () => this.open(undefined), { class: "primary", title: "Close this box (Escape)" }),
      this.search,
      button("−", () => this.viewport.zoom(1 / 1.3), { title: "Zoom out" }),
      button("+", () => this.viewport.zoom(1.3), { title: "Zoom in" }),
      button("Fit", () => this.viewport.fit()),
      button("Tidy", () => this.tidy(), { title: "Lay the picture out anew" }),
      (isNet || (focus && bookkeeping)) &&
        toggle("Bookkeeping", bookkeeping, () => (this.options.bookkeeping = !bookkeeping)),
      kind !== "blocks" && !this.shown?.cutSet && toggle("Token game", !!this.game, () => this.play(!this.game)),
      button("Save SVG", () => this.save(`${net.root}.${kind}-${net.iteration}`)),
      way &&
        button("Show the whole net", () => this.change(() => (this.options.way = undefined)), { class: "primary" }),
      opened && html("strong", { class: "opened" }, opened),
    );
    fill(this.changes, ...changes(net));
    this.changes.hidden = net.iterations.length < 2 || this.shown?.cutSet !== undefined;
    const rules = scene.isArchitecture ? subnetsOf(net, { component: "" }).flatMap((it) => it.rules ?? []) : [];
    fill(
      this.rules,
      ...rules.map(({ state, when, source }) => html("li", {}, linked({ message: ruleInWords(state, when), source }))),
    );
    fill(this.footer, notice || hint(net, scene, isNet));
    fill(this.body, this.viewport.element, kind !== "blocks" && this.game?.element);
  }

  private tidy(): void {
    this.layouts.delete(this.picture?.name ?? "");
    void this.redraw().then(() => this.viewport.fit());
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

  /** Where the whole picture is too small to be read, the camera follows the steps of a replay. */
  private followReplay(): void {
    const frame = this.picture?.layout.frames.get(this.game?.lit()[0]?.id ?? "");
    if (frame && !this.viewport.showsAllReadably()) {
      this.viewport.centre(frame);
    }
  }

  private save(name: string): void {
    if (this.picture) {
      post({ type: "save", name, svg: standalone(this.picture.drawing, this.picture.layout) });
    }
  }

  private makeActive(element: SVGGElement, subject: Subject): void {
    const activate = (event: Event): void => {
      const enabled = this.game?.game.enabled().find(({ id }) => id === subject.key);
      const isBox = element.classList.contains("box");
      if (isBox && !(event.target instanceof Element && event.target.closest(".title, .badge"))) {
        return;
      }
      if (this.options.collapsed.delete(subject.key)) {
        void this.redraw();
      } else if (subject.opens) {
        this.open(subject.opens);
      } else if (isBox && !this.picture?.scene.isArchitecture) {
        this.change(() => this.options.collapsed.add(subject.key));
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

  private open(focus: Focus | undefined): void {
    this.options.focus = focus;
    this.options.collapsed.clear();
    void this.redraw();
  }

  private matches(subject: Subject): boolean {
    const wanted = this.search.value.toLowerCase();
    return (
      wanted !== "" && [subject, ...(subject.parts ?? [])].some((it) => it.description.toLowerCase().includes(wanted))
    );
  }

  private find(index: number): void {
    const found = [...(this.picture?.drawing.elements.keys() ?? [])].filter((subject) => this.matches(subject));
    // What is called so comes before what only mentions it.
    const isCalled = ({ lines }: Subject): number =>
      Number(lines.join("").toLowerCase().includes(this.search.value.toLowerCase()));
    found.sort((a, b) => isCalled(b) - isCalled(a));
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
    const sources = (it: Subject): (Source | null)[] => [it, ...(it.parts ?? [])].map(({ source }) => source);
    const isLit = elements.some(([it]) => sources(it).some(isUnder)) ? isUnder : isOnLine;
    const tokens = game?.game.tokens ?? new Map(this.shown?.net.places.map((place) => [place.id, place.tokens]));
    const enabled = new Set(game?.game.enabled().map(({ id }) => id));
    const steps = new Set(game?.lit().map(({ id }) => id));
    const states = this.shown && this.picture?.scene.isArchitecture && changedStates(this.shown.net, tokens);
    for (const [subject, element] of elements) {
      if (states) {
        showState(element, subject, states.get(subject.key), this.picture?.layout.frames.get(subject.key)?.width ?? 0);
      }
      const isStep = steps.has(subject.key) || (subject.parts?.some(({ id }) => steps.has(id ?? "")) ?? false);
      element.classList.toggle("lit", sources(subject).some(isLit) || isStep);
      element.classList.toggle("found", this.matches(subject));
      element.classList.toggle("enabled", enabled.has(subject.key));
      showTokens(element, tokens.get(subject.key) ?? 0);
    }
  }
}
