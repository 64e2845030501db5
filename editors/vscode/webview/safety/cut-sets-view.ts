// The minimal cut sets: how many there are of each order, the likeliest, and the importance of each event.

import type { CutSet, CutSets, Importance } from "../../src/safety-protocol";
import { button, fill, html, table } from "../dom";
import { counted, number } from "../figures";
import { linked, reveal } from "../host";
import { AssessedView, topLine } from "./assessed-view";
import type { Session } from "./session";
import { type Column, filterFor, SortableTable } from "./sortable-table";

type Ranked = Importance & { event: string };

const IMPORTANCE: Column<Ranked>[] = [
  { title: "Event", value: (it) => it.event, cell: (it) => linked({ message: it.event, source: it.source }) },
  { title: "Probability", value: (it) => it.probability },
  {
    title: "Fussell-Vesely",
    hint: "The share of the top's probability that it takes part in",
    value: (it) => it.fussell_vesely,
  },
  { title: "Birnbaum", hint: "The top's probability with the event, less that without it", value: (it) => it.birnbaum },
  {
    title: "RAW",
    hint: "Risk achievement worth: the factor by which the top gets likelier if it is certain",
    value: (it) => it.raw,
  },
  {
    title: "RRW",
    hint: "Risk reduction worth: the factor by which the top gets rarer if it never occurs",
    // JSON has no infinity.
    value: (it) => it.rrw ?? ((it.fussell_vesely ?? 0) > 1 - 1e-9 ? Infinity : null),
  },
];

function keyOf(events: string[]): string {
  return events.toSorted().join(" ");
}

function countText(count: number): string {
  return Number.isSafeInteger(count) ? count.toLocaleString("en") : number(count);
}

export class CutSetsView extends AssessedView<"faultnet/cutSets"> {
  private readonly sets = new SortableTable<CutSet>({
    name: "Cut sets",
    key: (it) => keyOf(it.events),
    open: (it) => this.session.light(it.events),
  });
  private readonly ranking = new SortableTable<Ranked>({
    name: "Importance",
    key: (it) => it.event,
    open: (it) => reveal(it.source),
  });
  private readonly order = html("select", { "aria-label": "Most events" });
  private readonly listed = html(
    "select",
    { "aria-label": "Listed" },
    ...["100", "1000", "10000"].map((it) => html("option", {}, it)),
  );
  private readonly counts = html("div", { class: "counts" });
  private readonly setsTitle = html("h3");
  private readonly rankingTitle = html("h3");

  constructor(session: Session) {
    super("faultnet/cutSets", session, "cutSets");
    [this.order, this.listed].forEach((it) => it.addEventListener("change", () => this.askAgain()));
    fill(
      this.body,
      html(
        "div",
        { class: "row" },
        filterFor(this.sets, this.ranking),
        html("label", {}, "List ", this.listed),
        html("label", {}, "of ", this.order),
      ),
      this.counts,
      html("div", { class: "part larger" }, this.setsTitle, html("div", { class: "scroller" }, this.sets.element)),
      html("div", { class: "part" }, this.rankingTitle, html("div", { class: "scroller" }, this.ranking.element)),
    );
  }

  protected override parameters(): object {
    return { ...this.session.top, order: Number(this.order.value) || null, top: Number(this.listed.value) };
  }

  protected override isPartial(answer: CutSets): boolean {
    return answer.complete_up_to !== null || super.isPartial(answer);
  }

  protected render(answer: CutSets): void {
    const { orders, complete_up_to: complete, cut_sets: sets } = answer;
    const total = orders.reduce((sum, count) => sum + count, 0);
    const importance = new Map(Object.entries(answer.importance));
    fill(this.title, ...topLine(answer));
    this.offerOrders(orders.length);
    const occurring = orders
      .map((count, index) => ({ count, order: index + 1 }))
      .filter((it) => it.count > 0 || it.order <= 3);
    fill(
      this.counts,
      total > 0 &&
        table(
          ["Order", ...occurring.map((it) => String(it.order))],
          [["Cut sets", ...occurring.map((it) => countText(it.count))]],
        ),
      complete !== null &&
        html("p", { class: "warning" }, `Cut sets of more than ${counted(complete, "event")} may be missing.`),
    );
    const all = `${complete === null ? "" : "at least "}${countText(total)}`;
    const none = complete === null ? "No set of basic events brings the top about" : "No cut set was found";
    fill(
      this.setsTitle,
      total === 0 && sets.length === 0 ? none : `Minimal cut sets: ${countText(sets.length)} of ${all}`,
    );
    fill(this.rankingTitle, `Importance of ${counted(importance.size, "event")}`);
    this.rankingTitle.parentElement?.toggleAttribute("hidden", importance.size === 0);
    this.sets.chosen = this.session.cutSet && keyOf(this.session.cutSet);
    this.sets.show(this.columns(importance), sets);
    this.ranking.show(
      IMPORTANCE,
      [...importance].map(([event, it]) => ({ ...it, event })),
    );
  }

  private offerOrders(highest: number): void {
    const chosen = this.order.value;
    const option = (_: unknown, order: number): HTMLElement =>
      html("option", { value: order }, order === 0 ? "any order" : `at most ${counted(order, "event")}`);
    fill(this.order, ...Array.from({ length: Math.max(highest, Number(chosen)) + 1 }, option));
    this.order.value = chosen || "0";
  }

  private columns(importance: Map<string, Importance>): Column<CutSet>[] {
    const events = ({ events, ordered }: CutSet): HTMLElement =>
      html(
        "div",
        { class: "events" },
        ...events.flatMap((message, index) => [
          index > 0 && (ordered ? " then " : ", "),
          linked({ message, source: importance.get(message)?.source ?? null }),
        ]),
      );
    const actions = (it: CutSet): HTMLElement =>
      html(
        "span",
        { class: "actions" },
        button("Tree", () => this.session.light(it.events), { title: "Light it up in the fault tree" }),
        button("Play", () => this.session.play(it.events), { title: "Play it in the token game" }),
      );
    return [
      { title: "Events", value: (it) => it.events.join(", "), cell: events },
      { title: "Order", hint: "How many events it has", value: (it) => it.events.length },
      {
        title: "Probability",
        hint: "That of the top, if only these events could occur",
        value: (it) => it.probability,
      },
      {
        title: "Sequence",
        hint: "Whether only some sequences of the events bring the top about",
        value: (it) => (it.ordered === null ? "not tried" : it.ordered ? "matters" : "any"),
      },
      { title: "", value: () => null, cell: actions },
    ];
  }
}
