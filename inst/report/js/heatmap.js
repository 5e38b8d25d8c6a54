// The heat map of the features that the search leaves. A click chooses one.
/** @import { Heatmap, Model, Point } from "./types" */
import { keysOf } from "./cells.js";
import { sheet } from "./chart.js";
import { html, svg } from "./dom.js";
import { compact, shorten, whole } from "./format.js";
import { colours, line, text } from "./marks.js";
import { filterKeys } from "./model.js";
import { addPanel, menu } from "./panel.js";
import { arrowStep, hideTip, pointerIn, showTip } from "./pointer.js";

const named = 30;

/**
 * A picture with a pixel for each cell, or for every few rows of very many.
 * @type {(map: Heatmap, rows: number[]) => string}
 */
function picture(map, rows) {
  const [width, height] = [map.samples.names.length, Math.min(rows.length, 4000)];
  const channels = map.colours.map((hex) =>
    [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)),
  );
  const image = new ImageData(width, height);
  const [low, high] = map.limits;
  for (let y = 0; y < height; y++) {
    const row = rows[Math.floor((y * rows.length) / height)];
    for (let x = 0; x < width; x++) {
      const share = Math.max(0, Math.min(1, (map.values[row * width + x] - low) / (high - low)));
      const colour = channels[Math.round(share * (channels.length - 1))] ?? [175, 175, 175];
      image.data.set([...colour, 255], 4 * (y * width + x));
    }
  }
  const canvas = html("canvas", { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/** @type {(map: Heatmap, model: Model) => number[]} */
function rowsInView(map, model) {
  const shown = new Set(model.shown());
  const rows = [...map.features.keys()].filter((row) => shown.has(map.features[row]));
  if (!model.store.get().rows) return rows;
  const chosen = rows.findIndex((row) => map.features[row] === model.feature());
  const first = Math.max(0, Math.min(rows.length - named, chosen - named / 2));
  return rows.slice(first, first + named);
}

/** @type {(parent: Element, model: Model, map: Heatmap) => void} */
export function addHeatmap(parent, model, map) {
  const { names, columns } = map.samples;
  const column = columns.find(({ name }) => name === map.marked);
  const zoom = menu(model.store, "rows", "Show", [
    ["", "all features"],
    ["near", "those near the chosen one"],
  ]);
  const panel = addPanel(
    parent,
    "heatmap",
    "The heat map. Arrow keys go to the next feature.",
    zoom,
  );
  let view = { rows: [0], top: 0, width: 1, height: 1 };

  function draw() {
    const rows = rowsInView(map, model);
    const [low, high] = map.limits.map(compact);
    const keys = [
      { label: `${low} or less`, colour: map.colours[0], symbol: 2 },
      { label: `${high} or more`, colour: map.colours[map.colours.length - 1], symbol: 2 },
      { label: "Not detected", colour: "#afafaf", symbol: 2 },
      ...(column ? keysOf(column) : []),
    ];
    const title = `${map.title} of ${whole(rows.length)} features`;
    const page = sheet(panel.width(), 470, title, keys);
    const [top, width] = [page.top + 14, panel.width() - 250];
    view = { rows, top, width, height: page.height - top - 4 };
    const [across, down] = [width / names.length, view.height / rows.length];
    column?.codes.forEach((code, at) => {
      const bar = { x: at * across, y: page.top, width: across, height: 11 };
      page.root.append(svg("rect", { ...bar, fill: column.colours[code] }));
    });
    if (rows.length > 0) {
      const place = { y: top, width, height: view.height, preserveAspectRatio: "none" };
      const sharp = { "image-rendering": down >= 1 ? "pixelated" : null };
      page.root.append(svg("image", { ...place, ...sharp, href: picture(map, rows) }));
    }
    rows.forEach((row, at) => {
      const chosen = map.features[row] === model.feature();
      if (!chosen && rows.length > named) return;
      const y = top + (at + 0.5) * down;
      const label = shorten(model.title(map.features[row]), 30);
      // prettier-ignore
      page.root.append(
        line([[width, y], [width + 6, y]], colours.ink),
        text([width + 9, y + 4], label, "start", { "font-weight": chosen ? 700 : null }),
      );
    });
    panel.host.replaceChildren(page.root);
  }

  /** @type {(point: Point) => { row: number | undefined, sample: number }} */
  const cellAt = ([x, y]) => ({
    row: view.rows[Math.floor(((y - view.top) / view.height) * view.rows.length)],
    sample: Math.floor((x / view.width) * names.length),
  });
  panel.host.addEventListener("pointermove", (event) => {
    const point = pointerIn(panel.host, event);
    const { row, sample } = cellAt(point);
    if (row === undefined || !names[sample]) return hideTip();
    const value = map.values[row * names.length + sample];
    const words = Number.isNaN(value) ? "not detected" : compact(value);
    showTip(panel.host, point, `${model.title(map.features[row])}\n${names[sample]}\n${words}`);
  });
  panel.host.addEventListener("mouseleave", hideTip);
  // A click is rounded to whole pixels, and could miss the row that the tip names.
  panel.host.addEventListener("pointerup", (event) => {
    const { row } = cellAt(pointerIn(panel.host, event));
    if (row !== undefined) model.select(map.features[row]);
  });
  panel.host.addEventListener("keydown", (event) => {
    const at = view.rows.findIndex((row) => map.features[row] === model.feature());
    const next = view.rows[at + arrowStep(event)];
    if (next !== undefined) model.select(map.features[next]);
  });
  model.store.watch([...filterKeys, "feature", "rows"], draw);
  panel.onResize(draw);
}
