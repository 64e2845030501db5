// The preview: which system, iteration and view are shown, and whether the picture is up to date.

import type { DiagramKind, SafetyView, View } from "../src/messages";
import type { Message, Net, Target } from "../src/protocol";
import { DiagramView } from "./diagram-view";
import { button, fill, html, keepingFocus } from "./dom";
import { Channel, linked, listen, post } from "./host";
import { MeasuresView } from "./measures-view";
import { SafetyViews } from "./safety/views";
import { SimulationView } from "./simulation-view";
import { wrap } from "./text";

/** An open list of iterations is as wide as its longest title. */
const WIDEST_TITLE = 600;

const SAFETY_TABS: [SafetyView, string][] = [
  ["tree", "Fault tree"],
  ["cutSets", "Cut sets"],
  ["fmea", "FMEA"],
  ["fha", "FHA"],
  ["uncertainty", "Uncertainty"],
];
const TABS: [View, string][] = [
  ["architecture", "Architecture"],
  ["net", "Net"],
  ["blocks", "Dependencies"],
  ["measures", "Measures"],
  ...SAFETY_TABS,
  ["simulation", "Simulation"],
];

let target: Target | undefined;
let view: View | undefined;
let net: Net | undefined;
/** The views of the safety assessment do not ask for the net, so it can fall behind. */
let isNetCurrent = false;
let listed: Pick<Net, "iteration" | "iterations"> | undefined;

const nets = new Channel("faultnet/net");
const diagram = new DiagramView();
const measures = new MeasuresView();
const simulation = new SimulationView();
let safety = newSafetyViews();
const tabs = html("nav");
const iterations = html("select", { "aria-label": "Iteration", class: "iterations" });
const banner = html("div", { class: "banner", role: "status" });
const content = html("main");
document.body.append(html("header", { class: "row" }, tabs, iterations), banner, content);

/** A SLIM model has no net, and can only be simulated. */
function hasNet(): boolean {
  return !target?.uri.toLowerCase().endsWith(".slim");
}

function isSafety(name: View | undefined): name is SafetyView {
  return SAFETY_TABS.some(([it]) => it === name);
}

function isDiagram(name: View | undefined): name is DiagramKind {
  return name === "architecture" || name === "net" || name === "blocks";
}

function newSafetyViews(): SafetyViews {
  return new SafetyViews(choose, (answer, hasPicture) => {
    showErrors(answer && "errors" in answer ? answer.errors : undefined, hasPicture);
    if (answer && !("errors" in answer) && answer.iterations && answer.iteration !== undefined) {
      listed = { iteration: answer.iteration, iterations: answer.iterations };
      renderHeader();
    }
  });
}

function choose(next: View): void {
  if (isSafety(view)) {
    showErrors(undefined, false);
    isNetCurrent = false;
  }
  view = next;
  diagram.closeBox();
  render();
  if (!isSafety(next) && !isNetCurrent && hasNet()) {
    void refresh();
  }
}

function renderHeader(): void {
  const shown = TABS.filter(([name]) => hasNet() || name === "simulation");
  const tab = ([name, label]: [View, string]): HTMLElement =>
    button(label, () => choose(name), { "aria-pressed": String(name === view), "data-view": name });
  keepingFocus(tabs, () => fill(tabs, ...shown.map(tab)));
  fill(
    iterations,
    ...(listed?.iterations ?? []).map(({ number, title }) =>
      html("option", { value: number, title }, `${number}. ${wrap(title, WIDEST_TITLE, 1).join("")}`),
    ),
  );
  iterations.value = String(listed?.iteration);
  iterations.title = iterations.selectedOptions[0]?.title ?? "";
  iterations.hidden = (listed?.iterations.length ?? 0) < 2;
}

function render(): void {
  renderHeader();
  const section = isSafety(view)
    ? safety
    : view === "measures"
      ? measures
      : view === "simulation"
        ? simulation
        : diagram;
  if (content.firstChild !== section.element) {
    measures.stop();
    safety.stop();
    fill(content, section.element);
  }
  if (target && isSafety(view)) {
    safety.show(view, target);
  } else if (target && isNetCurrent && view === "measures") {
    void measures.show(target);
  } else if (target && isNetCurrent && net && isDiagram(view)) {
    void diagram.show(net, target, view);
  }
}

function showErrors(errors: Message[] | undefined, hasPicture: boolean): void {
  document.body.classList.toggle("stale", errors !== undefined);
  const lead = hasPicture ? "Stale: this is the last version without errors. " : "The model has errors. ";
  fill(banner, errors && html("strong", {}, lead), errors?.[0] && linked(errors[0]));
}

/** While the text has errors, the last good picture stays. */
async function refresh(): Promise<void> {
  if (!target) {
    return;
  }
  simulation.show(target);
  if (!hasNet()) {
    choose("simulation");
    return;
  }
  if (isSafety(view)) {
    render();
    return;
  }
  const answer = await nets.ask(target);
  if (!answer || isSafety(view)) {
    return;
  }
  isNetCurrent = true;
  showErrors("errors" in answer ? answer.errors : undefined, net !== undefined);
  if (!("errors" in answer)) {
    listed = net = answer;
    view ??= "architecture";
  } else if (net) {
    return;
  }
  render();
}

iterations.addEventListener("change", () => {
  const number = Number(iterations.value);
  // The last iteration stays the last when an edit adds one.
  target = target && { ...target, iteration: number === listed?.iterations.at(-1)?.number ? null : number };
  void refresh();
});

listen((message) => {
  if (message.type === "show") {
    if (message.target.uri !== target?.uri || message.target.root !== target.root) {
      [net, listed, view] = [undefined, undefined, undefined];
      safety.stop();
      safety = newSafetyViews();
      fill(content);
    }
    target = message.target;
    if (isSafety(message.view || undefined)) {
      safety.setTop(message.top ?? {});
    }
    view = message.view || (isDiagram(view) ? view : undefined);
    void refresh();
  } else if (message.type === "changed") {
    safety.edition += Number(!message.isSame);
    void refresh();
  } else if (message.type === "cursor") {
    diagram.pointAt(message.uri, message.position);
  } else if (message.type === "estimate") {
    simulation.receive(message.estimate);
  }
});
post({ type: "ready" });
