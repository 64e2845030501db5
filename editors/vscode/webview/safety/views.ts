// The views of one system's safety assessment, with the top and the cut set that they share.

import type { SafetyView } from "../../src/messages";
import type { Target } from "../../src/protocol";
import type { Top } from "../../src/safety-protocol";
import { fill, html } from "../dom";
import { UncertaintyView } from "../uncertainty/view";
import { CutSetsView } from "./cut-sets-view";
import { FhaView } from "./fha-view";
import { FmeaView } from "./fmea-view";
import { PlayView } from "./play-view";
import { keyOfTop, type Session } from "./session";
import { TreeView } from "./tree/view";

export class SafetyViews implements Session {
  readonly element = html("div", { class: "safety" });
  edition = 0;
  top: Top = {};
  cutSet: string[] | undefined;
  private isPlaying = false;
  private readonly views = {
    tree: new TreeView(this),
    cutSets: new CutSetsView(this),
    fmea: new FmeaView(this),
    fha: new FhaView(this),
    uncertainty: new UncertaintyView(this),
    play: new PlayView(this),
  };

  constructor(
    private readonly choose: (view: SafetyView) => void,
    readonly answered: Session["answered"],
  ) {}

  show(name: SafetyView, target: Target): void {
    this.isPlaying &&= name === "cutSets";
    const view = this.views[this.isPlaying ? "play" : name];
    if (this.element.firstChild !== view.element) {
      const hadFocus = document.hasFocus() && this.element.contains(document.activeElement);
      this.stop();
      fill(this.element, view.element);
      if (hadFocus) {
        view.element.focus();
      }
    }
    void view.show(target);
  }

  stop(): void {
    Object.values(this.views).forEach((view) => view.stop());
  }

  setTop(top: Top): void {
    this.isPlaying = false;
    if (keyOfTop(top) !== keyOfTop(this.top)) {
      [this.top, this.cutSet] = [top, undefined];
    }
  }

  openTop(top: Top, view: SafetyView = "tree"): void {
    this.setTop(top);
    this.choose(view);
  }

  light(events: string[] | undefined): void {
    this.cutSet = events;
    this.choose("tree");
  }

  play(events: string[] | undefined): void {
    [this.cutSet, this.isPlaying] = [events ?? this.cutSet, events !== undefined];
    this.choose("cutSets");
  }
}
