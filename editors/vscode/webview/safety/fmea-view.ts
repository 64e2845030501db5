// The FMEA: what each basic event does, alone in a sound system.

import type { FailureMode, SafetyRequests } from "../../src/safety-protocol";
import { fill, html } from "../dom";
import { counted } from "../figures";
import { linked, reveal } from "../host";
import { AssessedView, topLine } from "./assessed-view";
import type { Session } from "./session";
import { type Column, filterFor, SortableTable } from "./sortable-table";

const COLUMNS: Column<FailureMode>[] = [
  { title: "Event", value: (it) => it.event, cell: (it) => linked({ message: it.event, source: it.source }) },
  {
    title: "Single point",
    hint: "Whether it brings the top about alone",
    value: (it) => (it.single_point ? "single point" : "no"),
    cell: (it) => (it.single_point ? html("strong", { class: "missed" }, "yes") : "no"),
    rank: (it) => Number(!it.single_point),
  },
  { title: "Probability", value: (it) => it.probability },
  { title: "Ends", hint: "Where each trace of it stops", value: (it) => it.ends.map((end) => end.text) },
  { title: "System effects", value: (it) => it.system_effects },
  { title: "Hazards", value: (it) => it.hazards },
  { title: "Local effects", value: (it) => it.local_effects },
  { title: "Path", hint: "Its effects on other components, the nearest first", value: (it) => it.path },
  { title: "Detected by", value: (it) => it.detected_by },
  { title: "Component", value: (it) => it.component || "system" },
  { title: "Occurrence", value: (it) => it.occurrence ?? "no value" },
];

export class FmeaView extends AssessedView<"faultnet/fmea"> {
  private readonly table = new SortableTable<FailureMode>({
    name: "FMEA",
    key: (it) => it.event,
    open: (it) => reveal(it.source),
  });
  private readonly tally = html("span", { class: "tally" });

  constructor(session: Session) {
    super("faultnet/fmea", session, "fmea");
    const tools = html("div", { class: "row" }, filterFor(this.table), this.tally);
    fill(this.body, tools, html("div", { class: "scroller" }, this.table.element));
  }

  protected override isPartial(answer: SafetyRequests["faultnet/fmea"]): boolean {
    return answer.modes.some(({ ends }) => ends.some((it) => it.kind === "not-traced")) || super.isPartial(answer);
  }

  protected render(answer: SafetyRequests["faultnet/fmea"]): void {
    const single = answer.modes.filter((it) => it.single_point).length;
    fill(this.title, ...topLine(answer));
    fill(this.tally, `${counted(answer.modes.length, "basic event")}, ${counted(single, "single point")} of failure`);
    this.table.show(COLUMNS, answer.modes);
  }
}
