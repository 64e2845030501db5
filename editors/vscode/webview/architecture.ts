// The architecture as a scene: a box for each component, inside that of its parent.

import type { Net, Subnet } from "../src/protocol";
import { counted } from "./figures";
import { isAdded, ownSubnet, type Part, type Scene, type SceneBox, type SceneEdge, type SceneNode } from "./scene";
import { wrap } from "./text";

/** With more components than this, a box has only a name. */
const MOST_DETAILED = 60;
/** With more arrows than this, only those of the box under the pointer are drawn. */
const MOST_ARROWS = 40;
const WIDEST_NAME = 200;

const keyOf = (path: string): string => `component ${path}`;
const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf(".")));
const holds = (outer: string, inner: string): boolean =>
  outer === "" || inner === outer || inner.startsWith(`${outer}.`);

export function componentName(net: Net, path: string): string {
  return path || (net.root.split("::").at(-1) ?? "");
}

/** The subnets of each component. A parent comes before its parts, also if it has no subnet. */
function components(net: Net): Map<string, Subnet[]> {
  const all = new Map<string, Subnet[]>([["", []]]);
  const enter = (path: string): Subnet[] => {
    if (!all.has(path)) {
      enter(parentOf(path));
      all.set(path, []);
    }
    return all.get(path) ?? [];
  };
  net.subnets.forEach((subnet) => enter(subnet.component).push(subnet));
  net.components.forEach(({ path }) => enter(path));
  return all;
}

/** That a component depends on its own parts is shown by the nesting, and needs no arrow. */
function arrows(net: Net): SceneEdge[] {
  const pairs = new Map<string, { from: string; to: string; causes: Set<Subnet> }>();
  for (const influence of net.influences) {
    const [from, to] = [net.subnets[influence.from], net.subnets[influence.to]];
    if (from && to && !holds(from.component, to.component) && !holds(to.component, from.component)) {
      const key = `${from.component} ${to.component}`;
      const pair = pairs.get(key) ?? { from: keyOf(from.component), to: keyOf(to.component), causes: new Set() };
      pairs.set(key, pair);
      pair.causes.add(from.kind === "dependency" && to.kind !== "dependency" ? from : to);
    }
  }
  const flows = new Map<string, string>();
  for (const { from, to, at } of net.flows.filter((it) => !holds(it.from, it.to) && !holds(it.to, it.from))) {
    const key = `${from} ${to}`;
    pairs.set(key, pairs.get(key) ?? { from: keyOf(from), to: keyOf(to), causes: new Set() });
    flows.set(key, `errors from ${from} arrive at ${at.join(", ")} of ${to}`);
  }
  return [...pairs].map(([key, { from, to, causes }]) => ({
    from,
    to,
    kind: "output",
    weight: 1,
    classes: [...causes].some((it) => isAdded(net, it)) ? "added" : "",
    description: [...causes].map(({ title }) => title).join("\n") || (flows.get(key) ?? ""),
    isInner: false,
    isBackward: false,
  }));
}

export function architectureScene(net: Net): Scene {
  const all = components(net);
  const parents = new Set([...all.keys()].filter(Boolean).map(parentOf));
  const parts = new Map<string, Part[]>([...all.keys()].map((path) => [path, []]));
  const gains = new Map<string, Set<number | string>>();
  for (const element of [...net.places, ...net.transitions]) {
    const path = net.subnets[element.subnet]?.component ?? "";
    if ("role" in element ? element.role === "state" || element.role === "signal" : !element.bookkeeping) {
      parts.get(path)?.push(element);
      if ("origin" in element && isAdded(net, element)) {
        gains.set(path, (gains.get(path) ?? new Set()).add(element.origin ?? element.id));
      }
    }
  }
  const sources = new Map(net.components.map(({ path, source }) => [path, source]));
  const boxes: SceneBox[] = [];
  const nodes: SceneNode[] = [];
  for (const [path, subnets] of all) {
    const own = ownSubnet(subnets);
    const isNew = subnets.length > 0 && subnets.every((it) => isAdded(net, it));
    const gained = gains.get(path)?.size ?? 0;
    const name = componentName(net, path.slice(path.lastIndexOf(".") + 1));
    const subject = {
      key: keyOf(path),
      name: path,
      description: [
        componentName(net, path),
        ...subnets.filter(({ kind }) => kind === "dependency").map(({ title }) => title),
        ...(gained > 0 ? [`Iteration ${net.iteration} adds ${counted(gained, "transition")} here.`] : []),
      ].join("\n"),
      classes: `component${subnets.length > 0 ? " opens" : ""}${isNew ? " added" : ""}`,
      source: (own ?? subnets[0])?.source ?? sources.get(path) ?? null,
      opens: subnets.length > 0 ? { component: path } : undefined,
      parts: [...subnets.map(({ title, source }) => ({ description: title, source })), ...(parts.get(path) ?? [])],
      badge: gained > 0 && !isNew ? `+${gained}` : undefined,
      box: path ? keyOf(parentOf(path)) : undefined,
      lines: wrap(name, WIDEST_NAME, 1),
    };
    if (parents.has(path)) {
      boxes.push(subject);
    } else {
      const detail = own && all.size <= MOST_DETAILED ? wrap(own.detail, WIDEST_NAME, 1) : [];
      nodes.push({ ...subject, shape: "block", lines: [...subject.lines, ...detail] });
    }
  }
  const edges = arrows(net);
  return { boxes, nodes, edges, isArchitecture: true, isCrowded: edges.length > MOST_ARROWS };
}

/** The components that are not in their initial state, by the keys of their boxes, with the state that they are in. */
export function changedStates(net: Net, tokens: Map<string, number>): Map<string, string> {
  const entered = net.places.filter((it) => it.role === "state" && it.tokens === 0 && (tokens.get(it.id) ?? 0) > 0);
  const states = new Map<string, string>();
  for (const { subnet, label } of entered) {
    const key = keyOf(net.subnets[subnet]?.component ?? "");
    states.set(key, [states.get(key), label].filter(Boolean).join(", "));
  }
  return states;
}
