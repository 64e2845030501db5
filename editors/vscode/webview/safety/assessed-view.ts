// What every view of the assessment has: its request, the offer of the project's limits, caveats and findings.

import type { SafetyView } from "../../src/messages";
import type { Answer, Message, Target } from "../../src/protocol";
import type { Heading, Probability, SafetyRequests, TopProbability } from "../../src/safety-protocol";
import { button, type Child, fill, html, keepingFocus, withCode } from "../dom";
import { counted, number } from "../figures";
import { Channel, isOverBudget, linked } from "../host";
import { isSystemFailure, keyOfTop, type Session } from "./session";

export function probabilityText({ probability, bounds }: Probability): string {
  return bounds
    ? `between ${number(bounds[0])} and ${number(bounds[1])}`
    : probability === null
      ? ""
      : number(probability);
}

/** The top in words, with its figure if it has one. */
export function topLine(answer: Heading | TopProbability): Child[] {
  const figure = "measure" in answer && answer.probability !== null && `${answer.measure}: ${probabilityText(answer)}`;
  return [html("strong", {}, `Top: ${answer.top}`), figure && html("span", { class: "figure" }, figure)];
}

export abstract class AssessedView<M extends keyof SafetyRequests> {
  protected readonly title = html("span", { class: "top" });
  protected readonly body = html("div", { class: "content" });
  private readonly status = html("span", { class: "progress", role: "status" });
  private readonly back: HTMLElement;
  private readonly offer = html("p", { class: "offer" });
  private readonly caveats = html("div");
  private readonly findings = html("details", { class: "findings", hidden: "" });
  protected readonly notes = html("div", { class: "notes" }, this.offer, this.caveats, this.findings);
  readonly element: HTMLElement;
  private readonly channel: Channel<M>;
  private target: Target | undefined;
  /** What the picture is about. One that is about something else is never left standing. */
  private subject: string | undefined;
  private hasPicture = false;
  private last: { question: string; answer: Answer<SafetyRequests[M]>; unlimited: boolean } | undefined;
  private scrolled = new Map<Element, [number, number]>();

  constructor(
    method: M,
    protected readonly session: Session,
    name: SafetyView | "play",
  ) {
    this.channel = new Channel(method);
    this.back = button("Back to the system's failure", () => session.openTop({}, name === "play" ? "cutSets" : name), {
      class: "link",
    });
    const hasTop = name !== "fha" && name !== "uncertainty";
    const heading = html("div", { class: "row heading" }, this.title, hasTop && this.back, this.status);
    this.element = html("section", { class: `assessed ${name}`, tabindex: -1 }, heading, this.notes, this.body);
    // An element that leaves the page forgets how far it was scrolled.
    this.element.addEventListener(
      "scroll",
      ({ target }) => {
        if (target instanceof Element) {
          this.scrolled.set(target, [target.scrollLeft, target.scrollTop]);
        }
      },
      true,
    );
  }

  protected abstract render(answer: SafetyRequests[M], target: Target): void;

  /** Those of the request, beside the target. */
  protected parameters(): object {
    return this.session.top;
  }

  protected subjectNow(): string {
    return keyOfTop(this.session.top);
  }

  /** Whether the project's limits might give more than this answer has. */
  protected isPartial(answer: SafetyRequests[M]): boolean {
    const { findings = [], caveats = [] }: Partial<Heading> = answer;
    return [...findings, ...caveats].some(isOverBudget);
  }

  /** Going past the budget holds for one answer only, so that later edits stay cheap. It is kept until the next. */
  async show(target: Target, unlimited = false): Promise<void> {
    if (!this.target) {
      this.scrolled.forEach((position, element) => element.scrollTo(...position));
    }
    this.target = target;
    this.hasPicture &&= this.subject === this.subjectNow();
    this.subject = this.subjectNow();
    this.element.classList.toggle("empty", !this.hasPicture);
    this.element.setAttribute("aria-busy", "true");
    this.back.hidden = isSystemFailure(this.session.top);
    fill(this.status, "Assessing… ", unlimited && button("Stop", () => void this.show(target)));
    const question = JSON.stringify([target, this.parameters(), this.session.edition]);
    const kept = !unlimited && this.last?.question === question ? this.last : undefined;
    this.channel.cancel();
    const answer = kept?.answer ?? (await this.channel.ask({ ...target, ...this.parameters(), unlimited }));
    if (!answer) {
      return;
    }
    const last = (this.last = kept ?? { question, answer, unlimited });
    fill(this.status);
    this.element.setAttribute("aria-busy", "false");
    keepingFocus(this.element, () => {
      if ("errors" in answer) {
        this.refuse(answer.errors, last.unlimited);
      } else {
        this.accept(answer, target, last.unlimited);
      }
    });
  }

  stop(): void {
    this.target = undefined;
    this.channel.cancel();
  }

  protected askAgain(unlimited = false): void {
    if (this.target) {
      void this.show(this.target, unlimited);
    }
  }

  private accept(answer: SafetyRequests[M], target: Target, unlimited: boolean): void {
    const { findings = [], caveats = [] }: Partial<Heading> = answer;
    this.hasPicture = true;
    this.element.classList.remove("empty");
    this.session.answered(answer, true);
    this.offerLimits(!unlimited && this.isPartial(answer));
    fill(this.caveats, ...caveats.map((it) => html("p", { class: "warning" }, ...withCode(it.message))));
    this.listFindings(findings);
    this.render(answer, target);
  }

  /** A limit is no error in the model, so an older picture does not stand in for the answer. */
  private refuse(errors: Message[], unlimited: boolean): void {
    const isLimit = errors.length > 0 && errors.every(isOverBudget);
    this.hasPicture &&= !isLimit;
    this.element.classList.toggle("empty", !this.hasPicture);
    this.session.answered(isLimit ? undefined : { errors }, this.hasPicture);
    this.offerLimits(isLimit && !unlimited);
    if (!this.hasPicture) {
      fill(this.caveats);
      this.listFindings(errors);
      this.findings.open = true;
    }
  }

  private offerLimits(isOffered: boolean): void {
    fill(
      this.offer,
      isOffered && "This needs more states or time than the editor spends unasked. ",
      isOffered && button("Solve anyway", () => this.askAgain(true), { class: "primary" }),
    );
  }

  private listFindings(findings: Message[]): void {
    const list = html("ul", {}, ...findings.map((it) => html("li", {}, linked(it))));
    fill(this.findings, html("summary", {}, counted(findings.length, "finding")), list);
    this.findings.hidden = findings.length === 0;
  }
}
