// Zoom and pan. Each picture keeps its own position, also when it is drawn anew.

import { svg } from "./dom";
import type { Rectangle, Size } from "./geometry";

interface Camera {
  x: number;
  y: number;
  scale: number;
  /** Until the user moves it, the camera keeps the whole picture in view. */
  isFitted: boolean;
}

export class Viewport {
  private readonly stage = svg("g");
  readonly element = svg("svg", { class: "canvas" }, this.stage);
  private readonly cameras = new Map<string, Camera>();
  private camera: Camera = { x: 0, y: 0, scale: 1, isFitted: true };
  private size = { width: 1, height: 1 };

  constructor() {
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      const frame = this.element.getBoundingClientRect();
      this.zoom(Math.exp(-event.deltaY / 400), event.clientX - frame.x, event.clientY - frame.y);
    });
    let dragged = 0;
    this.element.addEventListener("pointerdown", () => (dragged = 0));
    this.element.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) {
        dragged += Math.hypot(event.movementX, event.movementY);
        this.move({ x: this.camera.x + event.movementX, y: this.camera.y + event.movementY });
      }
    });
    // The end of a drag is no click.
    this.element.addEventListener(
      "click",
      (event) => {
        if (dragged > 4) {
          event.stopPropagation();
        }
      },
      true,
    );
    new ResizeObserver(() => {
      if (this.camera.isFitted) {
        this.fit();
      }
    }).observe(this.element);
  }

  show(picture: string, content: SVGElement, layout: Size): void {
    this.stage.replaceChildren(content);
    const isKnown = this.cameras.get(picture) === this.camera;
    this.size = layout;
    this.camera = this.cameras.get(picture) ?? { ...this.camera, isFitted: true };
    this.cameras.set(picture, this.camera);
    // A picture that changes stands still for as long as all of it is in view.
    const { x, y, scale, isFitted } = this.camera;
    const { clientWidth, clientHeight } = this.element;
    const isInView = x + layout.width * scale <= clientWidth && y + layout.height * scale <= clientHeight;
    if (isFitted && !(isKnown && isInView)) {
      this.fit();
    } else {
      this.move({ isFitted });
    }
  }

  fit(): void {
    const { width, height } = this.element.getBoundingClientRect();
    const scale = Math.max(0.02, Math.min(1.4, (width - 24) / this.size.width, (height - 24) / this.size.height));
    this.move({
      scale,
      x: (width - this.size.width * scale) / 2,
      y: (height - this.size.height * scale) / 2,
      isFitted: true,
    });
  }

  zoom(factor: number, x = this.element.clientWidth / 2, y = this.element.clientHeight / 2): void {
    const scale = Math.min(5, Math.max(0.02, this.camera.scale * factor));
    const ratio = scale / this.camera.scale;
    this.move({ scale, x: x - (x - this.camera.x) * ratio, y: y - (y - this.camera.y) * ratio });
  }

  showsAllReadably(): boolean {
    return this.camera.isFitted && this.camera.scale >= 0.65;
  }

  centre(frame: Rectangle): void {
    const scale = Math.max(this.camera.scale, 0.9);
    const { clientWidth, clientHeight } = this.element;
    this.move({
      scale,
      x: clientWidth / 2 - (frame.x + frame.width / 2) * scale,
      y: clientHeight / 2 - (frame.y + frame.height / 2) * scale,
    });
  }

  private move(change: Partial<Camera>): void {
    const { x, y, scale } = Object.assign(this.camera, { isFitted: false }, change);
    this.stage.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }
}
