// Puts the views into the page of one of the app's methods.
import { readData } from "./data.js";
import { part } from "./dom.js";
import { addExplorer } from "./explorer.js";
import { createModel } from "./model.js";
import { addOrdination } from "./ordination.js";
import { offerPictures } from "./page.js";
import { enliven } from "./sheets.js";
import { createStore } from "./state.js";

async function explore() {
  const { samples, explorer } = JSON.parse(part("data").textContent ?? "");
  const store = createStore();
  if (samples) addOrdination(part("overview"), store, samples.factors, samples.ordination, 440);
  if (explorer) {
    const model = createModel(await readData(explorer), store);
    addExplorer(part("explorer"), model, true);
  }
  document.body.dataset.ready = "";
}

offerPictures();
document.querySelectorAll(".table").forEach(enliven);
explore();
