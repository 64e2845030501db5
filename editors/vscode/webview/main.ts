// The preview: which system, iteration and view are shown, and whether the picture is up to date.

import type { Net, Target, View } from "../src/protocol";
import { DiagramView } from "./diagram-view";
import { button, fill, html } from "./dom";
import { Channel, linked, listen, post } from "./host";
import { MeasuresView } from "./measures-view";
import { SimulationView } from "./simulation-view";

/** A net with more places and transitions than this opens as its block diagram. */
const LARGE_NET = 70;
const TABS: [View, string][] = [
  ["net", "Net"],
  ["blocks", "Dependencies"],
  ["measures", "Measures"],
  ["simulation", "Simulation"],
];

let target: Target | undefined;
let view: View | undefined;
let net: Net | undefined;

const nets = new Channel("faultnet/net");
const diagram = new DiagramView(() => choose("net"));
const measures = new MeasuresView();
const simulation = new SimulationView();
const tabs = html("nav");
const iterations = html("select", { "aria-label": "Iteration", class: "iterations" });
const banner = html("div", { class: "banner", role: "status" });
const content = html("main");
document.body.append(html("header", { class: "row" }, tabs, iterations), banner, content);

/** A SLIM model has no net, and can only be simulated. */
function hasNet(): boolean {
  return !target?.uri.toLowerCase().endsWith(".slim");
}

function choose(next: View): void {
  view = next;
  render();
}

function render(): void {
  const shown = TABS.filter(([name]) => hasNet() || name === "simulation");
  fill(
    tabs,
    ...shown.map(([name, label]) =>
      button(label, () => choose(name), { "aria-pressed": String(name === view), "data-view": name }),
    ),
  );
  fill(
    iterations,
    ...(net?.iterations ?? []).map(({ number, title }) => html("option", { value: number }, `${number}. ${title}`)),
  );
  iterations.value = String(net?.iteration);
  iterations.hidden = !net;
  const section = view === "measures" ? measures : view === "simulation" ? simulation : diagram;
  if (content.firstChild !== section.element) {
    measures.stop();
    fill(content, section.element);
  }
  if (target && view === "measures") {
    void measures.show(target);
  } else if (target && net && section === diagram) {
    void diagram.show(net, target, view === "blocks");
  }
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
  const answer = await nets.ask(target);
  if (!answer) {
    return;
  }
  document.body.classList.toggle("stale", "errors" in answer);
  if ("errors" in answer) {
    fill(
      banner,
      html("strong", {}, net ? "Stale: this is the last version without errors. " : "The model has errors. "),
      answer.errors[0] && linked(answer.errors[0]),
    );
    if (net) {
      return;
    }
  } else {
    fill(banner);
    net = answer;
    const size = net.places.length + net.transitions.filter((it) => !it.bookkeeping).length;
    view ??= size > LARGE_NET ? "blocks" : "net";
  }
  render();
}

iterations.addEventListener("change", () => {
  const number = Number(iterations.value);
  // The last iteration stays the last when an edit adds one.
  target = target && { ...target, iteration: number === net?.iterations.at(-1)?.number ? null : number };
  void refresh();
});

listen((message) => {
  if (message.type === "show") {
    if (message.target.uri !== target?.uri || message.target.root !== target.root) {
      [net, view] = [undefined, undefined];
      fill(content);
    }
    target = message.target;
    view = message.view || (view === "net" || view === "blocks" ? view : undefined);
    void refresh();
  } else if (message.type === "changed") {
    void refresh();
  } else if (message.type === "cursor") {
    diagram.pointAt(message.uri, message.position);
  } else if (message.type === "estimate") {
    simulation.receive(message.estimate);
  }
});
post({ type: "ready" });
