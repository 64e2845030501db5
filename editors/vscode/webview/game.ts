// The rules of the token game.

import type { Arc, Net, Trace, Transition } from "../src/protocol";

/** Bookkeeping cannot go on for ever by itself; this only guards against a fault in the net. */
const MOST_AUTOMATIC_STEPS = 10_000;

/** The transitions that fire when a trace is replayed. */
export function wayOf(net: Net, trace: Trace): Set<string> {
  const game = new Game(net);
  trace.steps.every((step) => game.follow(step));
  return new Set(game.history.map(({ transition }) => transition.id));
}

export class Game {
  tokens: Map<string, number>;
  readonly history: { transition: Transition; before: Map<string, number> }[] = [];
  private readonly arcs = new Map<string, Arc[]>();

  constructor(private readonly net: Net) {
    this.tokens = new Map(net.places.map((place) => [place.id, place.tokens]));
    net.transitions.forEach(({ id }) => this.arcs.set(id, []));
    net.arcs.forEach((arc) => this.arcs.get(arc.transition)?.push(arc));
  }

  /** Timed transitions have priority 0, so time passes only when no immediate one can fire. */
  enabled(): Transition[] {
    const allows = ({ place, kind, weight }: Arc): boolean =>
      kind === "output" || (this.tokens.get(place) ?? 0) >= weight !== (kind === "inhibitor");
    const possible = this.net.transitions.filter(({ id, value }) => value !== 0 && this.arcs.get(id)?.every(allows));
    const highest = Math.max(0, ...possible.map(({ priority }) => priority));
    return possible.filter(({ priority }) => priority === highest);
  }

  fire(transition: Transition): void {
    this.history.push({ transition, before: this.tokens });
    this.tokens = new Map(this.tokens);
    for (const { place, kind, weight } of this.arcs.get(transition.id) ?? []) {
      this.tokens.set(
        place,
        (this.tokens.get(place) ?? 0) + (kind === "output" ? weight : kind === "input" ? -weight : 0),
      );
    }
  }

  /** Fires for as long as all that is enabled is of the given kind. */
  skip(isRoutine: (transition: Transition) => boolean): void {
    for (let step = 0; step < MOST_AUTOMATIC_STEPS; step++) {
      const enabled = this.enabled();
      if (!enabled[0] || !enabled.every(isRoutine)) {
        return;
      }
      this.fire(enabled[0]);
    }
  }

  /** Fires the step of a trace, with the helpers before and after it. */
  follow(origin: number): Transition | undefined {
    this.skip((it) => it.origin === null);
    const transition = this.enabled().find((it) => it.origin === origin);
    if (transition) {
      this.fire(transition);
      this.skip((it) => it.origin === null);
    }
    return transition;
  }

  /** The steps since the net was last as it is now, if no time has passed since then. */
  loop(): Transition[] {
    const timed = this.history.findLastIndex(({ transition }) => transition.kind === "timed");
    const instant = this.history.slice(timed + 1);
    const isAsNow = (before: Map<string, number>): boolean =>
      [...this.tokens].every(([place, count]) => before.get(place) === count);
    const start = instant.findLastIndex(({ before }) => isAsNow(before));
    return start < 0 ? [] : instant.slice(start).map(({ transition }) => transition);
  }

  /** Goes back to before the last transition that is not routine. */
  undo(isRoutine: (transition: Transition) => boolean): void {
    const last = this.history.findLastIndex(({ transition }) => !isRoutine(transition));
    this.tokens = (last >= 0 && this.history.splice(last)[0]?.before) || this.tokens;
  }
}
