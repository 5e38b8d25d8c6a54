// The table of the features that the search and the filters leave, a page at a time.
/** @import { Child, Model } from "./types" */
import { button, html, refill } from "./dom.js";
import { fixed, probability, shortNumber, signed, whole } from "./format.js";
import { afresh, filterKeys } from "./model.js";
import { arrowStep } from "./pointer.js";
import { saveCsv } from "./save.js";
import { stepThrough } from "./scatter.js";

/** @typedef {{ key: string, title: string, cell: (feature: number) => Child }} TableColumn */

/** @type {(model: Model, feature: number) => Child} */
function compoundCell({ data: { features } }, feature) {
  const { label, formula, conflict, dropped } = features;
  const name = label[feature] ?? formula[feature] ?? "";
  return html(
    "span",
    { class: label[feature] ? null : "quiet", title: label[feature] ?? "A predicted formula" },
    conflict[feature] && html("abbr", { class: "conflict", title: conflict[feature] }, "⚠ "),
    name,
    dropped[feature] && html("em", { class: "quiet" }, " (dropped)"),
  );
}

/** @type {(model: Model, feature: number) => Child} */
function changeCell(model, feature) {
  const { change, direction } = model.test(feature);
  if (model.data.contrasts[model.contrast()].overall) {
    const highest = direction ? ` in ${model.data.overall?.highest[feature]}` : "";
    return html("span", { class: direction ? null : "quiet" }, signed(change) + highest);
  }
  const kind = ["lower", "quiet", "higher"][direction + 1];
  return html("span", { class: kind }, ["▼ ", "", "▲ "][direction + 1] + signed(change));
}

/**
 * The columns that this study has something for.
 * @param {Model} model
 * @returns {TableColumn[]}
 */
function tableColumns(model) {
  const { id, label, formula, mz, rt, compoundClass, family } = model.data.features;
  /** @param {unknown[]} values */
  const any = (values) => values.some((value) => value !== null);
  const tested = model.data.contrasts.length > 0;
  const scored = model.data.score !== null;
  /** @type {[boolean, string, string, TableColumn["cell"]][]} */
  const all = [
    [true, "id", "Feature", (at) => html("button", { type: "button", "data-key": "row" }, id[at])],
    [any(label) || any(formula), "label", "Compound", (at) => compoundCell(model, at)],
    [tested, "change", "log2 change", (at) => changeCell(model, at)],
    [tested, "adjusted", "Adjusted p", (at) => probability(model.test(at).adjusted)],
    [tested, "evidence", "Evidence", (at) => model.test(at).evidence],
    [scored, "score", tested ? "Statistic" : "Importance", (at) => shortNumber(model.score(at))],
    [any(mz), "mz", "m/z", (at) => fixed(mz[at], 4)],
    [any(rt), "rt", "RT", (at) => fixed(rt[at], 2)],
    [any(compoundClass), "compoundClass", "Class", (at) => compoundClass[at]],
    [any(family), "family", "Family", (at) => family[at]],
  ];
  return all.filter(([has]) => has).map(([, key, title, cell]) => ({ key, title, cell }));
}

/** @param {Model} model */
function saveShown(model) {
  const { features, contrasts } = model.data;
  /** @type {(value: number, digits: number) => number} */
  const rounded = (value, digits) => Number(value.toPrecision(digits));
  const rows = model.shown().map((at) => {
    const test = model.test(at);
    return {
      feature: features.id[at],
      mz: features.mz[at],
      rt: features.rt[at],
      label: features.label[at],
      formula: features.formula[at],
      formula_source: features.formulaSource[at],
      compound_class: features.compoundClass[at],
      conflict: features.conflict[at],
      component: features.family[at],
      dropped: features.dropped[at],
      contrast: contrasts[model.contrast()]?.label ?? null,
      log2_fold_change: rounded(test.change, 4),
      conf_low: rounded(test.low, 4),
      conf_high: rounded(test.high, 4),
      p_value: rounded(test.p, 3),
      p_adjusted: rounded(test.adjusted, 3),
      evidence: test.evidence,
      ...(model.data.score && {
        [contrasts.length > 0 ? "statistic" : "importance"]: rounded(model.score(at), 4),
      }),
    };
  });
  saveCsv([Object.keys(rows[0] ?? { feature: "" }), ...rows.map(Object.values)], "features");
}

/** @type {(model: Model, column: TableColumn) => Child} */
function heading({ store }, { key, title }) {
  const sort = store.get().sort || "adjusted";
  const order = sort === key ? "ascending" : sort === `-${key}` ? "descending" : null;
  const action = () => store.set({ sort: sort === key ? `-${key}` : key, ...afresh });
  const control = button(title, action, { "data-key": key });
  return html("th", { class: key, scope: "col", "aria-sort": order }, control);
}

/** @type {(parent: Element, model: Model) => void} */
export function addTable(parent, model) {
  const columns = tableColumns(model);
  const table = html("table", { "aria-label": "Features. Arrow keys go to the next." });
  const count = html("output");
  let [page, size] = [0, 12];

  /** @param {number} feature */
  function row(feature) {
    const chosen = feature === model.feature();
    const cells = columns.map(({ key, cell }) => html("td", { class: key }, cell(feature)));
    const node = html("tr", { "aria-current": chosen ? "true" : null }, ...cells);
    // The keyboard follows the choice.
    if (!chosen) node.querySelector("button")?.setAttribute("data-key", `row ${feature}`);
    node.addEventListener("click", (event) => {
      if (event.target instanceof HTMLButtonElement) event.target.dataset.key = "row";
      model.select(feature);
    });
    node.addEventListener("keydown", (event) => stepThrough(model, arrowStep(event)));
    return node;
  }

  /** @param {number} wanted */
  function turnTo(wanted) {
    const shown = model.shown();
    page = Math.max(0, Math.min(wanted, Math.ceil(shown.length / size) - 1));
    const rows = shown.slice(page * size, (page + 1) * size);
    refill(
      table,
      html("thead", {}, html("tr", {}, ...columns.map((column) => heading(model, column)))),
      html("tbody", {}, ...rows.map(row)),
    );
    const range = `${whole(page * size + 1)} to ${whole(page * size + rows.length)}`;
    count.textContent = rows.length > 0 ? `${range} of ${whole(shown.length)}` : "No features";
  }

  const follow = () => turnTo(Math.floor(model.shown().indexOf(model.feature()) / size));
  const save = button("CSV", () => saveShown(model), { "aria-label": "Save these rows as CSV" });
  const tools = html(
    "div",
    { class: "tools" },
    button("Previous", () => turnTo(page - 1)),
    button("Next", () => turnTo(page + 1)),
    count,
    html("span", { class: "saving" }, save),
  );
  const rows = html("div", { class: "rows" }, table);
  parent.append(html("div", { class: "panel wide", id: "features" }, rows, tools));
  model.store.watch([...filterKeys, "feature"], follow);
  addEventListener("beforeprint", () => {
    size = 30;
    turnTo(0);
  });
  addEventListener("afterprint", () => {
    size = 12;
    follow();
  });
}
