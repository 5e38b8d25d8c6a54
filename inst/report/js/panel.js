// A plot's place on the page, with its controls and the buttons that save it.
/** @import { Child, State, Store } from "./types" */
import { button, html } from "./dom.js";
import { pictureFormats, savePlot } from "./save.js";

/**
 * A menu for one of the reader's choices.
 * @param {Store} store
 * @param {keyof State} key
 * @param {string} title
 * @param {[value: string, label: string][]} options
 * @param {Partial<State>} also What else a change sets.
 */
export function menu(store, key, title, options, also = {}) {
  const select = html("select", { name: key });
  for (const [value, label] of options) select.append(html("option", { value }, label));
  select.addEventListener("change", () => store.set({ ...also, [key]: select.value }));
  store.watch([key], () => {
    select.value = store.get()[key];
    select.selectedIndex = Math.max(0, select.selectedIndex);
  });
  return html("label", {}, `${title} `, select);
}

/**
 * Adds a panel to `parent`. Its `host` takes the plot and the keyboard, as `help` tells.
 * @param {Element} parent
 * @param {string} name
 * @param {string} help
 * @param {Child[]} controls
 */
export function addPanel(parent, name, help, ...controls) {
  const host = html("div", { class: "plot", tabindex: 0, role: "application", "aria-label": help });
  /** @param {string} format */
  const saver = (format) => {
    const action = () => {
      const plot = host.querySelector("svg");
      if (plot) savePlot(plot, name, format);
    };
    return button(format, action, { "aria-label": `Save the ${name} as ${format}` });
  };
  const saving = html("span", { class: "saving" }, ...["SVG", ...pictureFormats].map(saver));
  const tools = html("div", { class: "tools" }, ...controls, saving);
  parent.append(html("div", { class: "panel", id: name }, host, tools));

  let width = 0;
  return {
    host,
    /** Asking the browser would make it lay the page out again for every plot. */
    width: () => (width ||= host.clientWidth || 400),
    /** @param {() => void} draw */
    onResize(draw) {
      new ResizeObserver(() => {
        if (host.clientWidth === 0 || host.clientWidth === width) return;
        width = host.clientWidth;
        requestAnimationFrame(draw);
      }).observe(host);
    },
  };
}
