// A table that sorts and filters, and keeps its order and its chosen row when it gets new rows.

import { button, type Child, fill, html, keepingFocus } from "../dom";
import { number } from "../figures";

type Value = string | number | string[] | null;

export interface Column<Row> {
  title: string;
  hint?: string;
  /** Whether its text wraps in a few words' width. */
  isNarrow?: boolean;
  /** What is searched, and unless `cell` and `rank` say otherwise, what is shown and sorted by. */
  value(row: Row): Value;
  cell?(row: Row): Child;
  rank?(row: Row): number | null;
}

interface Options<Row> {
  name: string;
  key(row: Row): string;
  /** What a click on a row does, and Enter. */
  open(row: Row): void;
}

const PAGE = 200;
const SHORT_LIST = 3;
const LONG_TEXT = 40;
const collator = new Intl.Collator("en", { numeric: true });

function textOf(value: Value): string {
  return typeof value === "number" ? (value === Infinity ? "∞" : number(value)) : [value ?? ""].flat().join("\n");
}

/** A long list shows its start, and the rest on request. */
function list(items: string[]): Child {
  const lines = (some: string[]): HTMLElement[] => some.map((it) => html("div", {}, it));
  const shown = items.length > SHORT_LIST + 1 ? SHORT_LIST : items.length;
  const more = button(`and ${items.length - shown} more`, () => more.replaceWith(...lines(items.slice(shown))), {
    class: "link more",
  });
  return html("div", {}, ...lines(items.slice(0, shown)), shown < items.length && more);
}

export class SortableTable<Row> {
  readonly element = html("div", { class: "sortable" });
  /** The key of the chosen row. */
  chosen: string | undefined;
  private columns: Column<Row>[] = [];
  private rows: { row: Row; key: string }[] = [];
  private sort: { title: string; isDescending: boolean } | undefined;
  private filter = "";
  private shown = PAGE;

  constructor(private readonly options: Options<Row>) {}

  show(columns: Column<Row>[], rows: Row[]): void {
    const seen = new Map<string, number>();
    this.columns = columns;
    this.rows = rows.map((row) => {
      const key = this.options.key(row);
      const earlier = seen.get(key) ?? 0;
      seen.set(key, earlier + 1);
      return { row, key: earlier > 0 ? `${key} ${earlier}` : key };
    });
    this.render();
  }

  search(text: string): void {
    this.filter = text.trim().toLowerCase();
    this.render();
  }

  /** Empty cells come last in either direction. */
  private arranged(): { row: Row; key: string }[] {
    const matches = ({ row }: { row: Row }): boolean =>
      this.columns.some((it) => textOf(it.value(row)).toLowerCase().includes(this.filter));
    const rows = this.filter ? this.rows.filter(matches) : this.rows;
    const column = this.columns.find(({ title }) => title === this.sort?.title);
    if (!column) {
      return rows;
    }
    const ranked = rows.map((entry) => {
      const value = column.rank ? column.rank(entry.row) : column.value(entry.row);
      return { ...entry, rank: typeof value === "number" ? value : textOf(value) };
    });
    const direction = this.sort?.isDescending ? -1 : 1;
    return ranked.sort(({ rank: one }, { rank: other }) => {
      if (one === "" || other === "") {
        return Number(one === "") - Number(other === "");
      }
      const isText = typeof one === "string" || typeof other === "string";
      return (
        direction * (isText ? collator.compare(String(one), String(other)) : Number(one > other) - Number(one < other))
      );
    });
  }

  private head({ title, hint }: Column<Row>): HTMLElement {
    const isDescending = this.sort?.title === title ? this.sort.isDescending : undefined;
    const sortBy = (): void => {
      this.sort = isDescending ? undefined : { title, isDescending: isDescending === false };
      this.render();
    };
    const order = isDescending === undefined ? undefined : isDescending ? "descending" : "ascending";
    return html("th", { scope: "col", "aria-sort": order }, title && button(title, sortBy, { title: hint }));
  }

  private line({ row, key }: { row: Row; key: string }, isInTabOrder: boolean): HTMLElement {
    const cells = this.columns.map((column) => {
      const value = column.value(row);
      const isLong = [value].flat().some((it) => typeof it === "string" && it.length > LONG_TEXT);
      const content = column.cell ? column.cell(row) : Array.isArray(value) ? list(value) : textOf(value);
      return html("td", { class: column.isNarrow ? "narrow" : isLong ? "long" : undefined }, content);
    });
    const attributes = { "data-key": `${this.options.name} ${key}`, "aria-selected": String(key === this.chosen) };
    const line = html("tr", { ...attributes, tabindex: isInTabOrder ? 0 : -1 }, ...cells);
    const open = (): void => {
      this.chosen = key;
      line.parentElement?.querySelector('[aria-selected="true"]')?.setAttribute("aria-selected", "false");
      line.setAttribute("aria-selected", "true");
      this.options.open(row);
    };
    line.addEventListener("click", ({ target }) => {
      // Selecting text to copy it is no click.
      if (!(target instanceof HTMLButtonElement) && getSelection()?.isCollapsed !== false) {
        open();
      }
    });
    line.addEventListener("keydown", (event) => {
      const { parentElement: body, previousElementSibling: ArrowUp, nextElementSibling: ArrowDown } = line;
      const moves = { ArrowUp, ArrowDown, Home: body?.firstElementChild, End: body?.lastElementChild };
      const next = moves[event.key as keyof typeof moves];
      if (next instanceof HTMLElement) {
        event.preventDefault();
        next.focus();
      } else if (event.key === "Enter" && event.target === line) {
        event.preventDefault();
        open();
      }
    });
    return line;
  }

  private render(): void {
    const rows = this.arranged();
    const chosen = rows.findIndex(({ key }) => key === this.chosen);
    const visible = rows.slice(0, Math.max(this.shown, chosen + 1));
    const showMore = (): void => {
      this.shown = visible.length * 2;
      this.render();
    };
    const table = html(
      "table",
      { "aria-label": this.options.name, role: "grid" },
      html("thead", {}, html("tr", { "data-key": this.options.name }, ...this.columns.map((it) => this.head(it)))),
      html("tbody", {}, ...visible.map((it, index) => this.line(it, index === Math.max(chosen, 0)))),
    );
    keepingFocus(this.element, () =>
      fill(
        this.element,
        this.rows.length > 0 && table,
        rows.length === 0 && this.rows.length > 0 && html("p", {}, "No row has that text."),
        visible.length < rows.length &&
          html("p", {}, `${visible.length} of ${rows.length} rows. `, button("Show more", showMore)),
      ),
    );
  }
}

/** A field that narrows some tables to the rows that have its text. */
export function filterFor(...tables: Pick<SortableTable<never>, "search">[]): HTMLInputElement {
  const field = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter" });
  field.addEventListener("input", () => tables.forEach((it) => it.search(field.value)));
  return field;
}
