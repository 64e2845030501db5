// A drawing that scrolls like a page, and can be zoomed and dragged.

import { html, svg } from "../../dom";
import type { Point, Rectangle } from "../../geometry";

const MARGIN = 12;
/** A drawing shrinks by itself no further than this, at which its text can still be read. */
const LEAST_FITTED = 0.8;

export class Sheet {
  private readonly canvas = svg("svg", { role: "tree", "aria-label": "Fault tree" });
  readonly element = html("div", { class: "sheet" }, this.canvas);
  private size = { width: 1, height: 1 };
  /** Until the user zooms, the drawing fits the width. */
  private chosenScale: number | undefined;

  /** `moved` is told when another part of the drawing comes into sight. */
  constructor(private readonly moved: () => void) {
    this.element.addEventListener("scroll", moved);
    const onWheel = (event: WheelEvent): void => {
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        this.zoom(Math.exp(-event.deltaY / 400));
      }
    };
    this.element.addEventListener("wheel", onWheel, { passive: false });
    let dragged = 0;
    this.canvas.addEventListener("pointerdown", () => (dragged = 0));
    this.canvas.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (buttons === 1) {
        dragged += Math.hypot(movementX, movementY);
        this.element.scrollBy(-movementX, -movementY);
      }
    });
    const onClick = (event: Event): void => {
      if (dragged > 4) {
        event.stopPropagation();
      }
    };
    this.canvas.addEventListener("click", onClick, true);
  }

  /** How wide a drawing may be, to be read without scrolling sideways. */
  get room(): number {
    return this.element.clientWidth / (this.chosenScale ?? LEAST_FITTED) - 2 * MARGIN;
  }

  private get scale(): number {
    return this.chosenScale ?? Math.max(LEAST_FITTED, Math.min(1, (this.element.clientWidth - 1) / this.size.width));
  }

  setSize({ width, height }: { width: number; height: number }, isCentred: boolean): void {
    this.size = { width: width + 2 * MARGIN, height: height + 2 * MARGIN };
    this.canvas.setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${this.size.width} ${this.size.height}`);
    this.canvas.classList.toggle("centred", isCentred);
    this.resize();
  }

  show(content: SVGElement): void {
    this.canvas.replaceChildren(content);
  }

  /** The part of the drawing that is in sight, with so many screens around it. */
  inSight(screens: number): Rectangle {
    const [frame, corner, scale] = [this.element.getBoundingClientRect(), this.onScreen({ x: 0, y: 0 }), this.scale];
    const [width, height] = [frame.width / scale, frame.height / scale];
    const [x, y] = [(frame.x - corner.x) / scale - screens * width, (frame.y - corner.y) / scale - screens * height];
    return { x, y, width: (1 + 2 * screens) * width, height: (1 + 2 * screens) * height };
  }

  /** With no factor, the drawing fits the width again. */
  zoom(factor?: number): void {
    const [middle, corner, scale] = [this.middle(), this.onScreen({ x: 0, y: 0 }), this.scale];
    this.chosenScale = factor && Math.min(3, Math.max(0.1, scale * factor));
    this.resize();
    this.bring({ x: (middle.x - corner.x) / scale, y: (middle.y - corner.y) / scale }, middle);
    this.moved();
  }

  onScreen({ x, y }: Point): Point {
    const frame = this.canvas.getBoundingClientRect();
    return { x: frame.x + (x + MARGIN) * this.scale, y: frame.y + (y + MARGIN) * this.scale };
  }

  /** Scrolls a point of the drawing to a point of the screen. */
  bring(point: Point, to: Point): void {
    const now = this.onScreen(point);
    this.element.scrollBy(now.x - to.x, now.y - to.y);
  }

  /** Scrolls a box to the middle, unless it is in sight. */
  reveal(box: Rectangle): void {
    const { left, top } = this.element.getBoundingClientRect();
    const [start, end] = [this.onScreen(box), this.onScreen({ x: box.x + box.width, y: box.y + box.height + 40 })];
    if (
      start.x < left ||
      start.y < top ||
      end.x > left + this.element.clientWidth ||
      end.y > top + this.element.clientHeight
    ) {
      this.bring({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, this.middle());
    }
  }

  private middle(): Point {
    const { x, y, width, height } = this.element.getBoundingClientRect();
    return { x: x + width / 2, y: y + height / 2 };
  }

  private resize(): void {
    this.canvas.setAttribute("width", String(this.size.width * this.scale));
    this.canvas.setAttribute("height", String(this.size.height * this.scale));
  }
}
