// Builds elements. Strings become text nodes, so nothing from a model can become markup.

type Attributes = Record<string, string | number | undefined>;
export type Child = Node | string | null | undefined | false;

function filled<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) {
      element.setAttribute(name, String(value));
    }
  }
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== null && child !== undefined && child !== false));
}

const FOCUSABLE = "button, input, select, summary, [tabindex]";

/**
 * Draws anew, and gives the keyboard's focus back to the control that stands where the focused one stood: inside the
 * nearest element with the same `data-key`. While the user types in the editor, the focus stays there.
 */
export function keepingFocus(container: Element, render: () => void): void {
  const focused = document.activeElement;
  if (!focused || !document.hasFocus() || !container.contains(focused)) {
    render();
    return;
  }
  const key = focused.closest("[data-key]")?.getAttribute("data-key");
  const controls = (): (HTMLElement | SVGElement)[] => {
    const scope = key ? container.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`) : container;
    return scope ? [scope as HTMLElement, ...scope.querySelectorAll<HTMLElement>(FOCUSABLE)] : [];
  };
  const index = controls().findIndex((it) => it === focused);
  render();
  (focused.isConnected ? (focused as HTMLElement) : controls()[index])?.focus({ preventScroll: true });
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", attributes, label);
  element.addEventListener("click", onClick);
  return element;
}

export function table(head: Child[], rows: Child[][]): HTMLTableElement {
  const row = (tag: "th" | "td", cells: Child[]): HTMLElement =>
    html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html(
    "table",
    {},
    html("thead", {}, row("th", head)),
    html("tbody", {}, ...rows.map((cells) => row("td", cells))),
  );
}

/** The server's messages put names in backticks. */
export function withCode(text: string): Child[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 0 ? part : html("code", {}, part)));
}
