// The samples on two axes of the ordination, coloured and shaped by any column.
/** @import { Column, Key, Ordination, Point, Store } from "./types" */
import { keysOf } from "./cells.js";
import { chart, limitsOf } from "./chart.js";
import { compact } from "./format.js";
import { colours, halo, mark, outline, text } from "./marks.js";
import { addPanel, menu } from "./panel.js";
import { pointAt } from "./pointer.js";

const viridis = ["#440154", "#443983", "#31688E", "#21918C", "#35B779", "#90D743", "#DDE318"];

/**
 * Each sample's colour, and the legend. Many numbers get steps of a gradient.
 * @param {Column} column
 * @returns {{ fills: string[], keys: Key[] }}
 */
function colouring(column) {
  const { codes, numbers } = column;
  if (!numbers || new Set(numbers).size <= 10) {
    return { fills: codes.map((code) => column.colours[code]), keys: keysOf(column) };
  }
  const values = numbers.map((value) => value ?? NaN);
  const [low, high] = limitsOf(values, 1e-9);
  const step = (high - low) / (viridis.length - 1);
  return {
    fills: values.map((value) => viridis[Math.round((value - low) / step)] ?? colours.rest),
    keys: viridis.map((colour, at) => ({
      label: compact(Number((low + at * step).toFixed(6))),
      colour,
    })),
  };
}

// The app shows a page in a frame, and offers to leave out the sample that it is told of.
const inApp = parent !== window && new URLSearchParams(location.search).has("app");

/**
 * @param {Element} place
 * @param {Store} store
 * @param {string[]} factors The columns that give colour and shape at first.
 * @param {Ordination} ordination
 */
export function addOrdination(place, store, factors, ordination, height = 285) {
  const { names, columns, axes, flags, method } = ordination;
  /** @type {(chosen: Column[]) => [string, string][]} */
  const options = (chosen) => [
    ["", "the design"],
    ...chosen.map(({ name, title }) => /** @type {[string, string]} */ ([name, title])),
    ["-", "nothing"],
  ];
  /** @type {[string, string][]} */
  const pairs = axes.flatMap((_, second) =>
    [...axes.keys()]
      .slice(0, second)
      .map(
        (first) =>
          /** @type {[string, string]} */ ([
            second > 1 ? `${first}_${second}` : "",
            `${first + 1} and ${second + 1}`,
          ]),
      ),
  );
  const panel = addPanel(
    place,
    "ordination",
    "The ordination. Arrow keys name the samples.",
    menu(store, "colour", "Colour", options(columns)),
    menu(store, "shape", "Shape", options(columns)),
    axes.length > 2 && menu(store, "axes", "Axes", pairs),
  );
  /** @type {(choice: string, factor: number) => Column | undefined} */
  const columnOf = (choice, factor) =>
    columns.find(({ name }) => name === (choice || factors[factor]));
  /** @type {Map<number, Point>} */
  let points = new Map();

  function draw() {
    const state = store.get();
    const colour = columnOf(state.colour, 0);
    const { fills, keys } = colour ? colouring(colour) : { fills: [], keys: [] };
    // Without a column of its own, the shape repeats the colour for those who see few colours.
    const byLevel = keys.length === colour?.levels.length && state.shape !== "-";
    const shape = columnOf(state.shape, 1) ?? (byLevel ? colour : undefined);
    if (shape === colour && byLevel) keys.forEach((key, symbol) => (key.symbol = symbol));
    else shape?.levels.forEach((label, symbol) => keys.push({ label, symbol, colour: "#5b636c" }));
    const asked = state.axes.split("_").map((axis) => axes[Number(axis)]);
    const [across, up] = asked.length === 2 && asked.every(Boolean) ? asked : axes;
    const frame = chart({
      width: panel.width(),
      height,
      title: `${method}: similar samples lie close together`,
      keys,
      x: { title: across.title, limits: limitsOf(across.scores) },
      y: { title: up.title, limits: limitsOf(up.scores, 0.08) },
      equal: true,
    });
    points = new Map(
      names.map((_, at) => [at, [frame.x(across.scores[at]), frame.y(up.scores[at])]]),
    );
    points.forEach((point, at) => {
      const symbol = outline(point, names.length > 100 ? 2.8 : 4, shape?.codes[at]);
      const look = { class: "sample", "fill-opacity": 0.85 };
      frame.svg.append(mark(symbol, fills[at] ?? colours.lower, false, look));
      if (flags[at]) frame.svg.append(text([point[0] + 6, point[1] - 5], "⚠", "start", halo));
    });
    panel.host.replaceChildren(frame.svg);
  }

  /** @param {number} sample */
  function describe(sample) {
    const shown = new Set([columnOf(store.get().colour, 0), columnOf(store.get().shape, 1)]);
    const levels = [...shown].map((own) => {
      const value = own?.numbers?.[sample] ?? own?.levels[own.codes[sample]];
      return own && `${own.title}: ${value}`;
    });
    return [
      names[sample],
      ...levels,
      flags[sample] && `⚠ ${flags[sample]}`,
      inApp && "Click to leave it out",
    ]
      .filter(Boolean)
      .join("\n");
  }

  /** @param {number} sample */
  const pick = (sample) => parent.postMessage({ sample: names[sample] }, "*");
  pointAt(panel.host, () => points, describe, inApp ? pick : undefined, true);
  store.watch(["colour", "shape", "axes"], draw);
  panel.onResize(draw);
}
