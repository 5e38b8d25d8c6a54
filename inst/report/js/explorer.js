// The linked views of the features.
/** @import { Model } from "./types" */
import { addBoxes } from "./boxes.js";
import { addIdentity, addRelatives } from "./card.js";
import { addControls } from "./controls.js";
import { html } from "./dom.js";
import { addHeatmap } from "./heatmap.js";
import { addNetwork } from "./network.js";
import { addMap, addStatistic, addVolcano } from "./scatter.js";
import { addTable } from "./table.js";

/**
 * @param {HTMLElement} explorer
 * @param {Model} model
 * @param {boolean} single Whether the page shows one method, and not the report.
 */
export function addExplorer(explorer, model, single = false) {
  const { contrasts, score, network, heatmap } = model.data;
  const [plots, rows, family, more] = ["plots", "pair", "pair", "plots"].map((kind) =>
    html("div", { class: kind }),
  );
  explorer.replaceChildren();
  addControls(explorer, model);
  if (heatmap) addHeatmap(explorer, model, heatmap);
  const networkFirst = single && contrasts.length === 0 && !score && !heatmap;
  explorer.append(...(networkFirst ? [family, plots, rows] : [plots, rows, family]), more);
  // A single test has a fourth plot, and so two rows of them.
  const four = contrasts.length > 0 && score !== null;
  if (contrasts.length > 0) addVolcano(plots, model);
  if (four) addStatistic(more, model);
  addMap(four ? more : plots, model);
  addBoxes(plots, model);
  addTable(rows, model);
  addIdentity(rows, model);
  if (network) {
    addNetwork(family, model, network);
    addRelatives(family, model);
  }
}
