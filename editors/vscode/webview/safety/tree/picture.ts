// The drawn fault tree, which answers the mouse and the keyboard.

import { keepingFocus } from "../../dom";
import { standalone } from "../../drawing";
import { reveal } from "../../host";
import type { Rectangle } from "../../geometry";
import { arrange, type Arranged } from "./arrangement";
import { detailOf, drawTree, type TreeDrawing } from "./drawing";
import { type Cell, type Folds, Outline } from "./outline";
import { Sheet } from "./sheet";

const MOST_PAINTED = 300;

function overlap(one: Rectangle, other: Rectangle): boolean {
  const isBefore = (a: Rectangle, b: Rectangle): boolean => a.x + a.width < b.x || a.y + a.height < b.y;
  return !isBefore(one, other) && !isBefore(other, one);
}

function holds(outer: Rectangle, { x, y, width, height }: Rectangle): boolean {
  return outer.x <= x && outer.y <= y && x + width <= outer.x + outer.width && y + height <= outer.y + outer.height;
}

export class TreePicture {
  readonly sheet = new Sheet(() => this.paintIfNeeded());
  /** Whether inputs always stand side by side, however wide that gets. */
  isWide = false;
  private outline = new Outline([]);
  private folds: Folds = new Map();
  private lit = new Set<number>();
  private found = new Set<number>();
  private arranged: (Arranged & { cells: Cell[]; detail: (cell: Cell) => string }) | undefined;
  private painted: (TreeDrawing & { area: Rectangle | undefined }) | undefined;
  /** The key of the cell that the keyboard is on. */
  private current: string | undefined;

  constructor() {
    let width = 0;
    new ResizeObserver(() => {
      const now = this.sheet.element.clientWidth;
      if (now > 0 && now !== width) {
        width = now;
        this.redraw();
      }
      this.paintIfNeeded();
    }).observe(this.sheet.element);
  }

  show(outline: Outline, folds: Folds, lit: Set<number>): void {
    [this.outline, this.folds, this.lit] = [outline, folds, lit];
    this.redraw();
  }

  /** The cell that the keyboard is on stays where it is on the screen. */
  redraw(): void {
    const before = this.boxOf(this.current);
    const anchor = before && this.sheet.onScreen(before);
    const cells = this.outline.cells(this.folds);
    const hasFigures = this.outline.nodes.some((it) => it.probability !== null);
    const detail = (cell: Cell): string => detailOf(cell, this.outline, hasFigures);
    const arranged = arrange(cells, this.isWide ? Infinity : this.sheet.room, detail);
    this.arranged = { ...arranged, cells, detail };
    this.sheet.setSize(arranged, ![...arranged.placed.values()].some((it) => it.isListed));
    const after = this.boxOf(this.current);
    if (anchor && after) {
      this.sheet.bring(after, anchor);
    }
    this.paint();
  }

  /** Of a large tree, only what is in or near sight becomes elements. */
  private paint(isWhole = false): void {
    if (!this.arranged) {
      return;
    }
    const { cells, detail } = this.arranged;
    const area = isWhole || cells.length <= MOST_PAINTED ? undefined : this.sheet.inSight(1);
    const part = {
      has: (cell: Cell) => cell.key === this.current || !cell.parent,
      meets: (other: Rectangle) => !area || overlap(area, other),
    };
    const drawing = drawTree(this.arranged, this.outline, this.lit, detail, part);
    for (const [cell, element] of drawing.elements) {
      element.addEventListener("click", (event) => this.click(cell, event));
      element.addEventListener("keydown", (event) => this.press(cell, event));
    }
    this.painted = { ...drawing, area };
    keepingFocus(this.sheet.element, () => this.sheet.show(drawing.root));
    this.decorate();
  }

  private paintIfNeeded(): void {
    if (this.painted?.area && !holds(this.painted.area, this.sheet.inSight(0.2))) {
      this.paint();
    }
  }

  mark(found: number[]): void {
    this.found = new Set(found);
    this.decorate();
  }

  /** Unfolds the way to a node, and scrolls to it. */
  goTo(index: number, takesFocus = false): void {
    const key = this.outline.key(index);
    if (!this.boxOf(key)) {
      this.outline.uncover(index, this.folds);
      this.redraw();
    }
    this.moveTo(
      this.arranged?.cells.find((it) => it.key === key),
      takesFocus,
    );
  }

  asFile(): string | undefined {
    this.paint(true);
    const file = this.painted && this.arranged && standalone(this.painted, this.arranged);
    this.paint();
    return file;
  }

  private boxOf(key: string | undefined): Rectangle | undefined {
    const cell = this.arranged?.cells.find((it) => it.key === key);
    return cell && this.arranged?.placed.get(cell)?.box;
  }

  private moveTo(cell: Cell | undefined, takesFocus: boolean): void {
    const box = cell && this.arranged?.placed.get(cell)?.box;
    if (box) {
      this.current = cell.key;
      this.sheet.reveal(box);
      this.paintIfNeeded();
      this.decorate();
      if (takesFocus) {
        this.painted?.elements.get(cell)?.focus({ preventScroll: true });
      }
    }
  }

  private decorate(): void {
    const entry = this.arranged?.cells.find((it) => it.key === this.current) ?? this.arranged?.cells[0];
    this.painted?.elements.forEach((element, cell) => {
      element.classList.toggle("found", this.found.has(cell.index));
      element.setAttribute("aria-selected", String(cell.key === this.current));
      element.tabIndex = cell === entry ? 0 : -1;
    });
  }

  /** Folds or unfolds a gate, and follows a transfer. */
  private turn(cell: Cell): void {
    this.current = cell.key;
    if (cell.state !== "leaf") {
      const isOpening = cell.state !== "open";
      this.folds.set(this.outline.key(cell.index), isOpening);
      if (isOpening) {
        this.outline.openChain(cell.index, this.folds);
      }
      this.redraw();
    }
    if (cell.state === "transfer") {
      this.goTo(cell.index, true);
    }
  }

  private click(cell: Cell, { target }: MouseEvent): void {
    if (cell.state !== "leaf" && target instanceof Element && target.closest(".handle, .cell > .symbol")) {
      this.turn(cell);
    } else {
      this.current = cell.key;
      this.decorate();
      reveal(cell.node.source);
    }
  }

  private press(cell: Cell, event: KeyboardEvent): void {
    const cells = this.arranged?.cells ?? [];
    const move = (to: Cell | undefined) => () => this.moveTo(to, true);
    const turn = (): void => this.turn(cell);
    const actions: Partial<Record<string, () => void>> = {
      ArrowDown: move(cells[cells.indexOf(cell) + 1]),
      ArrowUp: move(cells[cells.indexOf(cell) - 1]),
      ArrowLeft: cell.state === "open" ? turn : move(cell.parent),
      ArrowRight: cell.state === "open" ? move(cell.children[0]) : turn,
      Home: move(cells[0]),
      End: move(cells.at(-1)),
      " ": turn,
      Enter: () => reveal(cell.node.source),
    };
    const action = event.ctrlKey || event.altKey || event.metaKey ? undefined : actions[event.key];
    if (action) {
      event.preventDefault();
      action();
    }
  }
}
