// What is to be drawn of a net, before it has a layout.

import type { Arc, Net, Source, Subnet } from "../src/protocol";

/** What a node or a box stands for. */
export interface Subject {
  key: string;
  name: string;
  classes: string;
  source: Source | null;
}

export interface SceneNode extends Subject {
  shape: "place" | "transition" | "block";
  lines: string[];
  box?: string;
  subnet: Subnet | undefined;
}

export interface SceneEdge {
  from: string;
  to: string;
  kind: Arc["kind"];
  weight: number;
  classes: string;
  /** Whether both ends are in one box. */
  isInner: boolean;
}

export interface Scene {
  direction: "TB" | "LR";
  boxes: Subject[];
  nodes: SceneNode[];
  edges: SceneEdge[];
}

export interface NetOptions {
  bookkeeping: boolean;
  collapsed: Set<string>;
  /** The one subnet to show, with what it touches. */
  focus: string | undefined;
}

function added(net: Net, element: { iteration: number | null }): string {
  return net.iteration > 1 && element.iteration === net.iteration ? " added" : "";
}

function box(net: Net, subnet: Subnet): Subject {
  return {
    key: `subnet ${subnet.id}`,
    name: subnet.name,
    classes: subnet.kind + added(net, subnet),
    source: subnet.source,
  };
}

function block(net: Net, subnet: Subnet): SceneNode {
  // "Lost, Ready: cpu → app" needs only its propagations: the arrows show the rest.
  const [propagations = "", ends] = subnet.name.split(": ");
  const lines =
    subnet.kind !== "dependency"
      ? [subnet.name, subnet.detail]
      : ends
        ? propagations.split(", ")
        : subnet.name.split(/ (?=of )/);
  return { ...box(net, subnet), shape: "block", lines, subnet };
}

/** The dependency block diagram. A derived state that nothing reads would only add arrows from everything. */
export function blockScene(net: Net): Scene {
  const isIdle = (id: number): boolean =>
    net.subnets.length > 12 &&
    net.subnets[id]?.kind === "derived" &&
    !net.influences.some(({ from, to }) => from === id && net.subnets[to]?.kind !== "derived");
  const edges = net.influences
    .filter(({ from, to }) => !(isIdle(to) && net.subnets[from]?.kind === "modes"))
    .filter(({ from }) => net.subnets[from]?.kind !== "modes" || net.subnets.length <= 12)
    .map(({ from, to }): SceneEdge => ({
      from: `subnet ${from}`,
      to: `subnet ${to}`,
      kind: "output",
      weight: 1,
      classes: "",
      isInner: false,
    }));
  return { direction: "TB", boxes: [], nodes: net.subnets.map((subnet) => block(net, subnet)), edges };
}

/** The subnets that are drawn whole. A dependency comes with the machines that it reads and moves. */
function wholeSubnets(net: Net, focus: Subnet | undefined): Set<number> {
  if (!focus) {
    return new Set(net.subnets.map(({ id }) => id));
  }
  const neighbours = net.influences.flatMap(({ from, to }) =>
    from === focus.id ? [to] : to === focus.id ? [from] : [],
  );
  const isMachine = (id: number): boolean => net.subnets[id]?.kind === "component";
  return new Set([focus.id, ...(focus.kind === "dependency" ? neighbours.filter(isMachine) : [])]);
}

export function netScene(net: Net, options: NetOptions): Scene {
  const whole = wholeSubnets(
    net,
    net.subnets.find(({ name }) => name === options.focus),
  );
  const transitions = new Map(
    net.transitions
      .filter((it) => whole.has(it.subnet) && (options.bookkeeping || !it.bookkeeping))
      .map((it) => [it.id, it]),
  );
  const touched = new Set(net.arcs.filter((arc) => transitions.has(arc.transition)).map((arc) => arc.place));
  // A flag that carries a condition to a visible transition stays; one that only remembers a draw does not.
  const isShown = (role: string, label: string, id: string): boolean =>
    options.bookkeeping ||
    role === "state" ||
    role === "signal" ||
    (touched.has(id) && (role === "counter" || label === "holds"));
  const places = new Map(
    net.places
      .filter((it) => (whole.has(it.subnet) || touched.has(it.id)) && isShown(it.role, it.label, it.id))
      .map((it) => [it.id, it]),
  );

  const nodes = new Map<string, SceneNode>();
  const keyOf = new Map<string, string>();
  for (const element of [...places.values(), ...transitions.values()]) {
    const subnet = net.subnets[element.subnet];
    const common = {
      key: element.id,
      name: element.name,
      source: element.source,
      box: `subnet ${element.subnet}`,
      subnet,
    };
    const node: SceneNode =
      subnet && options.collapsed.has(subnet.name)
        ? { ...block(net, subnet), lines: [`+ ${subnet.name}`] }
        : "role" in element
          ? { ...common, shape: "place", lines: [element.label], classes: element.role + added(net, element) }
          : {
              ...common,
              shape: "transition",
              lines: [element.label, element.annotation].filter(Boolean),
              classes: element.kind + (element.bookkeeping ? " bookkeeping" : "") + added(net, element),
            };
    nodes.set(node.key, node);
    keyOf.set(element.id, node.key);
  }

  const edges = new Map<string, SceneEdge>();
  for (const arc of net.arcs) {
    const [place, transition] = [keyOf.get(arc.place), keyOf.get(arc.transition)];
    const own = transitions.get(arc.transition);
    if (place && transition && own && place !== transition) {
      const [from, to] = arc.kind === "output" ? [transition, place] : [place, transition];
      const isFaint =
        own.bookkeeping || (places.get(arc.place)?.role === "counter" && places.get(arc.place)?.subnet !== own.subnet);
      const isInner = places.get(arc.place)?.subnet === own.subnet;
      edges.set(`${from} ${to} ${arc.kind}`, {
        from,
        to,
        kind: arc.kind,
        weight: arc.weight,
        classes: (isFaint ? "faint" : "") + added(net, own),
        isInner,
      });
    }
  }
  const used = new Set([...nodes.values()].map((node) => node.box));
  const boxes = net.subnets.map((subnet) => box(net, subnet)).filter(({ key }) => used.has(key));
  return { direction: "TB", boxes, nodes: [...nodes.values()], edges: [...edges.values()] };
}
