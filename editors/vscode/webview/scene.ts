// What is to be drawn of a net, before it has a layout.

import type { Arc, Net, Place, Source, Subnet, Transition } from "../src/protocol";
import { wrap } from "./text";

const WIDEST_TITLE = 200;
const WIDEST_LABEL = 150;
const WIDEST_RULE = 300;

/** What can be opened: all subnets of a component, or one subnet by its key. */
export type Focus = { component: string } | { subnet: string };

/** Something that the search and the editor's cursor can find. */
export interface Part {
  /** Of a place or a transition. */
  id?: string;
  description: string;
  source: Source | null;
}

/** What a node or a box stands for. */
export interface Subject extends Part {
  /** The same in every iteration, and after an edit. */
  key: string;
  /** The server's identifier, which is never shown. */
  name: string;
  classes: string;
  lines: string[];
  /** The key of the box that it is in. */
  box?: string;
  opens?: Focus;
  /** What it holds out of sight. */
  parts?: Part[];
  badge?: string;
}

export type SceneBox = Subject;

export interface SceneNode extends Subject {
  shape: "place" | "transition" | "block" | "rule";
}

export interface SceneEdge {
  from: string;
  to: string;
  kind: Arc["kind"];
  weight: number;
  classes: string;
  description?: string;
  /** Whether both ends are in one box. */
  isInner: boolean;
  /** Whether the arc runs against the flow of the picture, which goes from cause to effect. */
  isBackward: boolean;
}

export interface Scene {
  boxes: SceneBox[];
  nodes: SceneNode[];
  edges: SceneEdge[];
  isArchitecture?: boolean;
  /** Whether there are so many arrows that only those of the node under the pointer are drawn. */
  isCrowded?: boolean;
}

export interface NetOptions {
  bookkeeping: boolean;
  collapsed: Set<string>;
  /** The subnets to show, with what they touch. */
  focus: Focus | undefined;
  /** The only transitions to show, with the places that they need or mark. */
  way?: Set<string>;
}

export function isAdded(net: Net, element: { iteration: number | null }): boolean {
  return net.iteration > 1 && element.iteration === net.iteration;
}

function added(net: Net, element: { iteration: number | null }): string {
  return isAdded(net, element) ? " added" : "";
}

/** The `id` of a subnet changes when another comes before it. */
function keyOfSubnet(subnet: Subnet | undefined): string {
  return `subnet ${subnet?.kind ?? ""} ${subnet?.name ?? ""}`;
}

export function subnetsOf(net: Net, focus: Focus | undefined): Subnet[] {
  return net.subnets.filter(
    (it) => focus && ("component" in focus ? it.component === focus.component : keyOfSubnet(it) === focus.subnet),
  );
}

/** The subnet with the states of a component itself, and not those of one of its error sources. */
export function ownSubnet(subnets: Subnet[]): Subnet | undefined {
  return subnets.find(({ kind, name, component }) => kind !== "dependency" && name === (component || "system"));
}

function box(net: Net, subnet: Subnet): SceneBox {
  return {
    key: keyOfSubnet(subnet),
    name: subnet.name,
    description: subnet.title,
    lines: wrap(subnet.title, WIDEST_TITLE, 3),
    classes: subnet.kind + added(net, subnet),
    source: subnet.source,
  };
}

function block(net: Net, subnet: Subnet): SceneNode {
  const subject = box(net, subnet);
  const lines =
    subnet.kind === "dependency" ? wrap(subnet.title, 120, 3) : [...wrap(subnet.title, WIDEST_TITLE, 1), subnet.detail];
  return { ...subject, shape: "block", lines, opens: { subnet: subject.key } };
}

function arrow(from: string, to: string, isInner: boolean): SceneEdge {
  return { from, to, kind: "output", weight: 1, classes: "", isInner, isBackward: false };
}

/** The state mapping of a derived subnet in words, each rule with the name of the state that it gives. */
function rules(subnet: Subnet, mostLines: number): (SceneNode & { state: string })[] {
  const all = subnet.rules ?? [];
  return all.map(({ state, when, source }, index) => {
    const text = (all.length > 1 ? `${index + 1}. ` : "") + ruleInWords(state, when);
    return {
      key: `${keyOfSubnet(subnet)} rule ${index}`,
      name: `${subnet.name} rule ${index + 1}`,
      description: text,
      shape: "rule",
      lines: wrap(text, WIDEST_RULE, mostLines),
      classes: "",
      source,
      box: keyOfSubnet(subnet),
      state,
    };
  });
}

export function ruleInWords(state: string, when: string): string {
  return when === "anything else" ? `${state} otherwise` : `${state} when ${when}`;
}

/** Most subnets read the modes, so in a large diagram only the arrows from modes to other modes are drawn. */
export function hidesModeArrows(net: Net): boolean {
  return net.subnets.length > 12 && net.subnets.some(({ kind }) => kind === "modes");
}

/** The dependency block diagram. A derived state has its rules, and no arrow from each part that they name. */
export function blockScene(net: Net): Scene {
  const isModes = (id: number): boolean => net.subnets[id]?.kind === "modes";
  const movesOtherModes = (id: number, own: number): boolean =>
    net.influences.some(({ from, to }) => from === id && to !== own && isModes(to));
  const edges = net.influences
    .filter(({ from, to }) => !isModes(from) || !hidesModeArrows(net) || movesOtherModes(to, from))
    .filter(({ to }) => !net.subnets[to]?.rules?.length)
    .map(({ from, to }) => arrow(keyOfSubnet(net.subnets[from]), keyOfSubnet(net.subnets[to]), false));
  return { boxes: [], nodes: net.subnets.map((subnet) => block(net, subnet)), edges };
}

/**
 * The transitions of some subnets. A dependency alone comes with those that send what it reads, and subnets with none
 * of their own with those that move their tokens.
 */
function transitionsAround(net: Net, focus: Set<number>, visible: Transition[]): Transition[] {
  const own = new Set(visible.filter(({ subnet }) => focus.has(subnet)).map(({ id }) => id));
  const touched = new Set(net.arcs.filter(({ transition }) => own.has(transition)).map(({ place }) => place));
  const isDependency = [...focus].every((id) => net.subnets[id]?.kind === "dependency");
  const isFed = (it: Place): boolean =>
    own.size === 0
      ? focus.has(it.subnet) && it.role === "state"
      : isDependency && it.role === "signal" && touched.has(it.id);
  const fed = new Set(net.places.filter(isFed).map(({ id }) => id));
  const feeding = new Set(
    net.arcs.filter((it) => it.kind === "output" && fed.has(it.place)).map((it) => it.transition),
  );
  return visible.filter(({ id }) => own.has(id) || feeding.has(id));
}

export function netScene(net: Net, options: NetOptions): Scene {
  const focus = options.focus && new Set(subnetsOf(net, options.focus).map(({ id }) => id));
  const isInWords = (subnet: number): boolean =>
    !options.bookkeeping && !options.way && (net.subnets[subnet]?.rules?.length ?? 0) > 0;
  const visible = net.transitions.filter(
    (it) => (options.bookkeeping || !it.bookkeeping) && options.way?.has(it.id) !== false && !isInWords(it.subnet),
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
  const isNear = (it: Place): boolean =>
    (!focus && !options.way) || focus?.has(it.subnet) === true || touched.has(it.id);
  const places = new Map(net.places.filter((it) => isNear(it) && isShown(it)).map((it) => [it.id, it]));
  const outputs = new Set(arcs.filter(({ kind }) => kind === "output").map((it) => `${it.transition} ${it.place}`));

  const active = new Set([...transitions.values()].map(({ subnet }) => subnet));
  // In an opened component, its reactions stand among its states, and propagations stand by themselves.
  const machine =
    options.focus && "component" in options.focus
      ? ownSubnet(subnetsOf(net, options.focus).filter(({ kind }) => kind === "component"))
      : undefined;
  const homeOf = (element: Place | Transition): Subnet | undefined => {
    const subnet = net.subnets[element.subnet];
    if (!focus || subnet?.kind !== "dependency") {
      return subnet;
    }
    if (machine && focus.has(subnet.id)) {
      return "role" in element && element.role === "signal" ? undefined : machine;
    }
    return focus.has(subnet.id) || active.has(subnet.id) ? subnet : undefined;
  };
  const nodes = new Map<string, SceneNode>();
  const keyOf = new Map<string, string>();
  for (const element of [...places.values(), ...transitions.values()]) {
    const subnet = homeOf(element);
    const common = {
      key: element.id,
      name: element.name,
      description: element.description,
      source: element.source,
      box: subnet && keyOfSubnet(subnet),
    };
    const node: SceneNode =
      subnet && options.collapsed.has(keyOfSubnet(subnet))
        ? { ...block(net, subnet), lines: wrap(`+ ${subnet.title}`, WIDEST_TITLE, 3) }
        : "role" in element
          ? {
              ...common,
              shape: "place",
              lines: wrap(subnet ? element.label : element.description, WIDEST_LABEL, 3),
              classes: element.role + added(net, element),
            }
          : {
              ...common,
              shape: "transition",
              lines: [...wrap(element.label, WIDEST_LABEL, 3), ...wrap(element.annotation, WIDEST_LABEL, 1)].filter(
                Boolean,
              ),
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
      const isInner = homeOf(place) === homeOf(own);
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
  for (const subnet of net.subnets) {
    if (isInWords(subnet.id) && focus?.has(subnet.id) !== false && !options.collapsed.has(keyOfSubnet(subnet))) {
      for (const rule of rules(subnet, focus ? 30 : 5)) {
        nodes.set(rule.key, rule);
        const state = [...places.values()].find((it) => it.subnet === subnet.id && it.label === rule.state);
        if (state) {
          edges.set(rule.key, arrow(rule.key, state.id, true));
        }
      }
    }
  }
  const used = new Set([...nodes.values()].map((node) => node.box));
  const boxes = net.subnets.map((subnet) => box(net, subnet)).filter(({ key }) => used.has(key));
  return { boxes, nodes: [...nodes.values()], edges: [...edges.values()] };
}
