// What is to be drawn of a net, before it has a layout.

import type { Arc, Net, Place, Source, Subnet, Transition } from "../src/protocol";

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
  /** Whether the arc runs against the flow of the picture, which goes from cause to effect. */
  isBackward: boolean;
}

export interface Scene {
  boxes: Subject[];
  nodes: SceneNode[];
  edges: SceneEdge[];
}

export interface NetOptions {
  bookkeeping: boolean;
  collapsed: Set<string>;
  /** The one subnet to show, with what it touches. */
  focus: string | undefined;
  /** The only transitions to show, with the places that they need or mark. */
  way?: Set<string>;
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

/** Most subnets read the modes, so in a large diagram only the arrows from modes to other modes are drawn. */
export function hidesModeArrows(net: Net): boolean {
  return net.subnets.length > 12 && net.subnets.some(({ kind }) => kind === "modes");
}

/** The dependency block diagram. */
export function blockScene(net: Net): Scene {
  const isModes = (id: number): boolean => net.subnets[id]?.kind === "modes";
  const movesOtherModes = (id: number, own: number): boolean =>
    net.influences.some(({ from, to }) => from === id && to !== own && isModes(to));
  const edges = net.influences
    .filter(({ from, to }) => !isModes(from) || !hidesModeArrows(net) || movesOtherModes(to, from))
    .map(({ from, to }): SceneEdge => ({
      from: `subnet ${from}`,
      to: `subnet ${to}`,
      kind: "output",
      weight: 1,
      classes: "",
      isInner: false,
      isBackward: false,
    }));
  return { boxes: [], nodes: net.subnets.map((subnet) => block(net, subnet)), edges };
}

/**
 * The transitions of one subnet. A dependency comes with those that send what it reads, and a subnet with none of its
 * own with those that move its tokens.
 */
function transitionsAround(net: Net, focus: Subnet, visible: Transition[]): Transition[] {
  const own = new Set(visible.filter(({ subnet }) => subnet === focus.id).map(({ id }) => id));
  const touched = new Set(net.arcs.filter(({ transition }) => own.has(transition)).map(({ place }) => place));
  const isFed = (it: Place): boolean =>
    own.size === 0
      ? it.subnet === focus.id && it.role === "state"
      : focus.kind === "dependency" && it.role === "signal" && touched.has(it.id);
  const fed = new Set(net.places.filter(isFed).map(({ id }) => id));
  const feeding = new Set(
    net.arcs.filter((it) => it.kind === "output" && fed.has(it.place)).map((it) => it.transition),
  );
  return visible.filter(({ id }) => own.has(id) || feeding.has(id));
}

export function netScene(net: Net, options: NetOptions): Scene {
  const focus = net.subnets.find(({ name }) => name === options.focus);
  const visible = net.transitions.filter(
    (it) => (options.bookkeeping || !it.bookkeeping) && options.way?.has(it.id) !== false,
  );
  const transitions = new Map((focus ? transitionsAround(net, focus, visible) : visible).map((it) => [it.id, it]));
  const arcs = net.arcs.filter((arc) => transitions.has(arc.transition) && !(options.way && arc.kind === "inhibitor"));
  const touched = new Set(arcs.map((arc) => arc.place));
  const read = new Set(arcs.filter(({ kind }) => kind === "test" || kind === "inhibitor").map((arc) => arc.place));
  // A counter or a flag that carries a condition to a visible transition stays; the others are bookkeeping.
  const isShown = ({ role, label, id }: Place): boolean =>
    options.bookkeeping ||
    role === "state" ||
    role === "signal" ||
    (read.has(id) && (role === "counter" || label === "holds"));
  const isNear = (it: Place): boolean => (!focus && !options.way) || it.subnet === focus?.id || touched.has(it.id);
  const places = new Map(net.places.filter((it) => isNear(it) && isShown(it)).map((it) => [it.id, it]));
  const outputs = new Set(arcs.filter(({ kind }) => kind === "output").map((it) => `${it.transition} ${it.place}`));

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
  for (const arc of arcs) {
    const [placeKey, transitionKey] = [keyOf.get(arc.place), keyOf.get(arc.transition)];
    const [place, own] = [places.get(arc.place), transitions.get(arc.transition)];
    if (placeKey && transitionKey && place && own && placeKey !== transitionKey) {
      const [from, to] = arc.kind === "output" ? [transitionKey, placeKey] : [placeKey, transitionKey];
      const isInner = place.subnet === own.subnet;
      const isFaint = own.bookkeeping || (place.role === "counter" && !isInner);
      // An initial state comes first in its box, and a receiver comes after the dependency that moves it.
      const isBackward = {
        output: isInner && place.role === "state" && place.tokens > 0,
        input: !isInner,
        inhibitor: outputs.has(`${own.id} ${place.id}`),
        test: false,
      }[arc.kind];
      const classes = (isFaint ? "faint" : "") + added(net, own);
      edges.set(`${from} ${to} ${arc.kind}`, {
        from,
        to,
        kind: arc.kind,
        weight: arc.weight,
        classes,
        isInner,
        isBackward,
      });
    }
  }
  const used = new Set([...nodes.values()].map((node) => node.box));
  const boxes = net.subnets.map((subnet) => box(net, subnet)).filter(({ key }) => used.has(key));
  return { boxes, nodes: [...nodes.values()], edges: [...edges.values()] };
}
