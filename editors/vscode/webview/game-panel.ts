// The token game's controls: fire by hand, or replay a cut set or a trace that the checker found.

import type { Net, Target, Trace, Transition } from "../src/protocol";
import { button, fill, html, keepingFocus } from "./dom";
import { Game } from "./game";
import { Channel } from "./host";
import { wrap } from "./text";

/** A step with a long condition is cut off, and its tooltip has all of it. */
function told({ description }: Transition): HTMLElement {
  return html("li", { title: description }, wrap(description, 190, 4).join(""));
}

export class GamePanel {
  readonly element = html("aside", { class: "game" });
  game: Game;
  private readonly channel = new Channel("faultnet/traces");
  private traces: Trace[] | undefined;
  private replay: { trace: Trace; done: number; isStuck?: boolean } | undefined;

  constructor(
    private readonly net: Net,
    target: Target,
    private readonly showsBookkeeping: () => boolean,
    private readonly changed: () => void,
    cutSet?: Trace,
  ) {
    this.game = new Game(net);
    this.traces = cutSet && [cutSet];
    void this.findTraces(target);
    this.restart(cutSet);
  }

  /** An edit cancels the search, so it is repeated until it has an answer. */
  async findTraces(target: Target): Promise<void> {
    const answer = this.traces ? null : await this.channel.ask(target);
    if (answer && "traces" in answer) {
      this.traces = answer.traces;
      this.render();
    }
  }

  close(): void {
    this.channel.cancel();
  }

  private readonly isRoutine = (transition: Transition): boolean => transition.bookkeeping && !this.showsBookkeeping();

  /** The transitions that compete at the end of the trace being replayed. */
  rivals(): number[] {
    return this.replay && this.replay.done === this.replay.trace.steps.length ? this.replay.trace.rivals : [];
  }

  /** The transitions that a replay points out: the last one, or at its end those of a loop. */
  lit(): Transition[] {
    const [loop, current] = [this.loop(), this.replay && this.current()];
    return loop.length > 0 ? loop : current ? [current] : [];
  }

  private loop(): Transition[] {
    const hasEnded = this.replay && this.replay.done === this.replay.trace.steps.length;
    return hasEnded ? this.game.loop().filter((it) => !this.isRoutine(it)) : [];
  }

  /** The transition that has just fired, or the one that a replay begins with. */
  current(): Transition | undefined {
    const last = this.game.history.findLast(({ transition }) => !this.isRoutine(transition))?.transition;
    return last ?? this.game.enabled().find((it) => it.origin === this.replay?.trace.steps[0]);
  }

  fire(transition: Transition): void {
    this.replay = undefined;
    this.game.fire(transition);
    this.game.skip(this.isRoutine);
    this.render();
  }

  private restart(trace?: Trace): void {
    this.game = new Game(this.net);
    this.replay = trace && { trace, done: 0 };
    this.game.skip(trace ? (it) => it.origin === null : this.isRoutine);
    this.render();
  }

  /** Hidden bookkeeping is no step of its own: it goes with the step before it. */
  private step(isToEnd = false): void {
    const replay = this.replay;
    const isRoutineNext = (origin: number | undefined): boolean =>
      this.net.transitions.some((it) => it.origin === origin && this.isRoutine(it));
    let hasMoved = false;
    while (replay && !replay.isStuck && replay.done < replay.trace.steps.length) {
      const origin = replay.trace.steps[replay.done];
      if (hasMoved && !isToEnd && !isRoutineNext(origin)) {
        break;
      }
      const fired = this.game.follow(origin ?? -1);
      replay.isStuck = !fired;
      replay.done += Number(!!fired);
      hasMoved ||= !!fired && !this.isRoutine(fired);
    }
    this.render();
  }

  private undo(): void {
    this.replay = undefined;
    this.game.undo(this.isRoutine);
    this.render();
  }

  render(): void {
    keepingFocus(this.element, () => this.draw());
    this.changed();
  }

  private draw(): void {
    const enabled = this.game.enabled();
    const replay = this.replay;
    const heading = !enabled[0]
      ? "Nothing can happen any more"
      : enabled[0].kind === "timed"
        ? "Time passes until"
        : "At once";
    const choice = (it: Transition): HTMLElement =>
      html(
        "li",
        {},
        button(it.description, () => this.fire(it), {
          class: `link fire${this.rivals().includes(it.origin ?? -1) ? " rival" : ""}`,
        }),
      );
    const past = this.game.history.filter(({ transition }) => !this.isRoutine(transition));
    const history = [
      past.length > 0 && html("h3", {}, "So far"),
      html("ol", { class: "history" }, ...past.slice(-100).map(({ transition }) => told(transition))),
    ];
    const choices = [html("h3", {}, heading), html("ul", {}, ...enabled.slice(0, 100).map(choice))];
    const loop = this.loop();
    const hasSteps = replay && !replay.isStuck && replay.done < replay.trace.steps.length;
    fill(
      this.element,
      html(
        "div",
        { class: "row" },
        button("Restart", () => this.restart()),
        button("Undo", () => this.undo()),
      ),
      ...(this.traces ?? []).map((trace) =>
        button(`Replay: ${trace.title}`, () => this.restart(trace), { class: "link replay" }),
      ),
      hasSteps &&
        html(
          "div",
          { class: "row" },
          button("Next step", () => this.step(), { class: "primary next" }),
          button("To the end", () => this.step(true)),
        ),
      replay?.isStuck && html("p", { class: "warning" }, "The next step of the replay cannot fire in this net."),
      replay && !hasSteps && !replay.isStuck && html("p", { class: "ended" }, "The replay has ended."),
      loop.length > 0 &&
        html(
          "div",
          { class: "loop warning" },
          html("p", {}, "These steps take no time and repeat for ever:"),
          html("ol", {}, ...loop.map(told)),
        ),
      this.rivals().length > 0 && html("p", { class: "warning" }, "The order of the marked steps decides the outcome."),
      ...(replay && this.rivals().length === 0 ? [...history, ...choices] : [...choices, ...history]),
    );
  }
}
