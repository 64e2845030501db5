// A cut set in the token game.

import type { Target } from "../../src/protocol";
import type { SafetyRequests } from "../../src/safety-protocol";
import { DiagramView } from "../diagram-view";
import { button, fill, html } from "../dom";
import { AssessedView } from "./assessed-view";
import type { Session } from "./session";

export class PlayView extends AssessedView<"faultnet/playCutSet"> {
  private readonly diagram = new DiagramView();

  constructor(session: Session) {
    super("faultnet/playCutSet", session, "play");
    this.title.after(button("Back to the cut sets", () => session.play(undefined), { class: "link" }));
    fill(this.body, this.diagram.element);
  }

  /** The next visit starts from the first step. */
  override stop(): void {
    super.stop();
    this.diagram.endGame();
  }

  protected override parameters(): object {
    return { ...this.session.top, events: this.session.cutSet };
  }

  protected override subjectNow(): string {
    return JSON.stringify(this.parameters());
  }

  /** In this net every event can occur and nothing is repaired, so its rates are not the model's and are left out. */
  protected render({ net, trace }: SafetyRequests["faultnet/playCutSet"], target: Target): void {
    fill(this.title, html("strong", {}, `Cut set: ${this.session.cutSet?.join(", ") ?? ""}`));
    const transitions = net.transitions.map((it) => ({ ...it, annotation: "", iteration: null }));
    const undated = <T>(all: T[]): T[] => all.map((it) => ({ ...it, iteration: null }));
    const plain = { ...net, iterations: [], transitions, places: undated(net.places), subnets: undated(net.subnets) };
    void this.diagram.show(plain, target, "net", trace);
  }
}
