// Which point is under the pointer, and the tip that names it.
/** @import { Point } from "./types" */
import { html } from "./dom.js";

const tip = html("div", { class: "tip", role: "status", hidden: true });
document.body.append(tip);

export function hideTip() {
  tip.hidden = true;
}

/**
 * From a plot's own coordinates to the window's.
 * @param {Element} host
 */
const placing = (host) => host.querySelector("svg")?.getScreenCTM() ?? new DOMMatrix();

/** @type {(host: Element, point: Point, words: string) => void} */
export function showTip(host, [x, y], words) {
  const at = new DOMPoint(x, y).matrixTransform(placing(host));
  tip.textContent = words;
  tip.hidden = false;
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${Math.max(4, Math.min(at.x + 10, room))}px`;
  tip.style.top = `${at.y - tip.offsetHeight - 8}px`;
}

/** @type {(host: Element, event: MouseEvent) => Point} */
export function pointerIn(host, event) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(placing(host).inverse());
  return [at.x, at.y];
}

/**
 * How far an arrow key steps through a list; 0 for any other key.
 * @param {KeyboardEvent} event
 */
export function arrowStep(event) {
  const arrow = ["ArrowLeft", "ArrowUp", "ArrowRight", "ArrowDown"].indexOf(event.key);
  if (arrow < 0 || event.altKey || event.metaKey) return 0;
  event.preventDefault();
  return arrow < 2 ? -1 : 1;
}

/**
 * Names the point nearest to the pointer, and lets a click `pick` it. With `stepping`, the arrow
 * keys go from one point to the next, and Enter picks it.
 * @param {HTMLElement} host
 * @param {() => Map<number, Point>} points
 * @param {(item: number) => string} describe
 * @param {(item: number) => void} [pick]
 */
export function pointAt(host, points, describe, pick, stepping = !pick) {
  /** @param {MouseEvent} event */
  function nearest(event) {
    const [x, y] = pointerIn(host, event);
    let [best, least] = [-1, 16 ** 2];
    points().forEach((point, item) => {
      const distance = (point[0] - x) ** 2 + (point[1] - y) ** 2;
      if (distance < least) [best, least] = [item, distance];
    });
    return best;
  }
  /** @param {number} item */
  function name(item) {
    const point = points().get(item);
    host.classList.toggle("pointing", Boolean(point && pick));
    if (point) showTip(host, point, describe(item));
    else hideTip();
  }
  host.addEventListener("pointermove", (event) => name(event.buttons ? -1 : nearest(event)));
  host.addEventListener("click", (event) => {
    const item = nearest(event);
    if (!pick) name(item);
    else if (item >= 0 && !event.defaultPrevented) pick(item);
  });
  host.addEventListener("mouseleave", hideTip);
  host.addEventListener("blur", hideTip);
  addEventListener("scroll", hideTip);

  let turn = -1;
  host.addEventListener("keydown", (event) => {
    if (!stepping) return;
    const step = arrowStep(event);
    const items = [...points().keys()];
    if (event.key === "Enter" && turn >= 0) pick?.(items[turn]);
    if (step === 0) return;
    turn = Math.max(0, Math.min(items.length - 1, turn + step));
    name(items[turn]);
  });
}
