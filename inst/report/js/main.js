// Puts the views into the report.
import { linkMatrix } from "./controls.js";
import { readData } from "./data.js";
import { part } from "./dom.js";
import { addExplorer } from "./explorer.js";
import { createModel } from "./model.js";
import { addOrdination } from "./ordination.js";
import { linkSections, offerPictures, unfoldForPrint } from "./page.js";
import { enliven } from "./sheets.js";
import { createStore } from "./state.js";

async function explore() {
  const data = await readData(JSON.parse(part("data").textContent ?? ""));
  const model = createModel(data, createStore());
  if (data.ordination) addOrdination(part("overview"), model.store, data.factors, data.ordination);
  addExplorer(part("explorer"), model);
  linkMatrix(model, part("compounds"));
  // An address that names a feature or a contrast was saved to show it.
  if (/[#&](contrast|feature|search)=/.test(location.hash)) part("compounds").scrollIntoView();
  part("explorer").dataset.ready = "";
}

linkSections();
offerPictures();
unfoldForPrint();
document.querySelectorAll(".table").forEach(enliven);
explore();
