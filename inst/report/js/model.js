// What the reader's choices pick from the data. Every view asks this, so they all agree.
/** @import { Data, Model, State, Store } from "./types" */
import { fixed } from "./format.js";
import { createSearch } from "./search.js";

/**
 * The choices that decide which features are shown, and in which order.
 * @type {(keyof State)[]}
 */
export const filterKeys = ["contrast", "search", "tolerance", "unit", "class", "only", "sort"];

/** With these, the views go to the first row of the table. */
export const afresh = { feature: "", view: "" };

const evidences = ["", "measured", "partly", "one side"];
const collator = new Intl.Collator("en", { numeric: true });

/**
 * What a column of the table sorts by. Missing values are null or NaN.
 * @param {Data} data
 * @param {string} column
 * @param {number} offset The place of the contrast's first test.
 * @returns {(feature: number) => string | number | null}
 */
function sortKey({ features, tests, score }, column, offset) {
  /** @type {Map<string, (string | number | null)[]>} */
  const known = new Map(Object.entries(features));
  const own = known.get(column);
  if (own) return (at) => own[at];
  if (column === "change" || column === "evidence") return (at) => tests[column][offset + at];
  if (score && column === "score") return (at) => score.values[Math.max(0, offset) + at];
  if (score && offset < 0) return (at) => -score.values[at];
  if (offset < 0) return (at) => features.label[at];
  // Equal adjusted p-values are common, and the plain ones part them.
  return (at) => -(tests.adjusted[offset + at] || 0) - 1e-6 * tests.p[offset + at];
}

/**
 * Missing values go last in either direction.
 * @param {number[]} chosen
 * @param {(feature: number) => string | number | null} key
 * @param {number} sign
 */
function sorted(chosen, key, sign) {
  const rows = chosen.map((feature) => ({ feature, value: key(feature) ?? NaN }));
  const present = rows.filter(({ value }) => !Number.isNaN(value));
  present.sort(({ value: a }, { value: b }) =>
    typeof a === "string" ? sign * collator.compare(a, String(b)) : sign * (a - Number(b)),
  );
  const absent = rows.filter(({ value }) => Number.isNaN(value));
  return [...present, ...absent].map(({ feature }) => feature);
}

/**
 * @param {Data} data
 * @param {Store} store
 * @returns {Model}
 */
export function createModel(data, store) {
  const { features, tests, annotations } = data;
  const count = features.id.length;
  const places = new Map(features.id.map((id, at) => [id, at]));
  const slots = new Map(data.stored.map((feature, slot) => [feature, slot]));
  const search = createSearch(data);
  /** @type {number[][]} */
  const rows = features.id.map(() => []);
  annotations.feature.forEach((feature, row) => rows[feature].push(row));

  /** @param {string | null} label */
  const contrastOf = (label) => data.contrasts.findIndex((own) => own.label === label);
  function contrast() {
    const chosen = contrastOf(store.get().contrast);
    return chosen >= 0 ? chosen : contrastOf(data.start);
  }

  function filter() {
    const state = store.get();
    const offset = contrast() * count;
    // A search also finds what cleaning dropped, so that the reader learns where it went.
    const found = state.search.trim() ? search(state) : null;
    /** @param {number} row */
    const isClass = (row) => annotations.trusted[row] && annotations.value[row] === state.class;
    const chosen = [...features.id.keys()].filter(
      (at) =>
        (found ? found(at) : features.dropped[at] === null) &&
        (!state.class || rows[at].some(isClass)) &&
        (!state.only || Math.abs(tests.direction[offset + at]) === 1),
    );
    const key = sortKey(data, state.sort.replace(/^-/, ""), offset);
    return sorted(chosen, key, state.sort.startsWith("-") ? -1 : 1);
  }

  let remembered = { choices: "", features: /** @type {number[]} */ ([]) };
  function shown() {
    const choices = JSON.stringify(filterKeys.map((key) => store.get()[key]));
    if (choices !== remembered.choices) remembered = { choices, features: filter() };
    return remembered.features;
  }

  return {
    data,
    store,
    contrast,
    shown,
    // An id that is searched for goes before a mass that happens to match it.
    feature: () => places.get(store.get().feature || store.get().search.trim()) ?? shown()[0] ?? -1,
    select: (feature) => store.set({ feature: features.id[feature], view: "" }),
    annotations: (feature) => rows[feature],
    test(feature, of = contrast()) {
      /** @param {Float32Array} values */
      const own = (values) => values[of * count + feature] ?? NaN;
      return {
        change: own(tests.change),
        low: own(tests.low),
        high: own(tests.high),
        p: 10 ** -own(tests.p),
        adjusted: 10 ** -own(tests.adjusted),
        direction: own(tests.direction) || 0,
        evidence: evidences[own(tests.evidence)] ?? "",
        share: own(tests.share),
      };
    },
    score: (feature) => data.score?.values[Math.max(0, contrast()) * count + feature] ?? NaN,
    logs(feature) {
      const slot = slots.get(feature);
      const size = data.samples.names.length;
      return slot === undefined ? null : data.logs.subarray(slot * size, (slot + 1) * size);
    },
    title(feature) {
      const mass = fixed(features.mz[feature], 4);
      const name = features.label[feature] ?? (mass && `m/z ${mass}`);
      return features.id[feature] + (name ? `: ${name}` : "");
    },
  };
}
