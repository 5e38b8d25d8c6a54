// The plots with a point for each feature: the volcano, a test's statistic, and m/z against time.
/** @import { Axis, Chart, Key, Model, Point } from "./types" */
import { keysOf } from "./cells.js";
import { chart, limitsOf } from "./chart.js";
import { svg } from "./dom.js";
import { probability, shorten, signed } from "./format.js";
import { cloud, colours, halo, line, mark, outline, text } from "./marks.js";
import { filterKeys } from "./model.js";
import { addPanel } from "./panel.js";
import { arrowStep, pointAt } from "./pointer.js";

/**
 * @typedef {object} Plan
 * @property {string} title
 * @property {Axis} x
 * @property {Axis} y
 * @property {(feature: number) => Point} place In the units of the axes.
 * @property {(frame: Chart) => SVGElement[]} [guides]
 */

/** @type {(model: Model, feature: number) => string} */
export function describeFeature(model, feature) {
  const test = model.test(feature);
  const adjusted = probability(test.adjusted);
  return [
    model.title(feature),
    Number.isNaN(test.change) ? "" : `log2 change ${signed(test.change)}`,
    adjusted && `adjusted p = ${adjusted}`,
  ]
    .filter(Boolean)
    .join("\n");
}

/**
 * The colours of findings: their `keys`, and each feature's place among them, or -1.
 * @param {Model} model
 * @returns {{ keys: Key[], kind: (feature: number) => number }}
 */
function findingColours(model) {
  const { contrasts, tests, features, samples, overall } = model.data;
  const contrast = contrasts[model.contrast()];
  if (!contrast) return { keys: [], kind: () => -1 };
  const direction = tests.direction.subarray(model.contrast() * features.id.length);
  const column = samples.columns.find(({ name }) => name === contrast.column);
  if (contrast.overall && overall && column) {
    const keys = keysOf(column).map((key) => ({ ...key, label: `Highest in ${key.label}` }));
    // With very many groups the colours could not be told apart.
    if (keys.length > 12) {
      const found = { label: "Significant", colour: colours.higher };
      return { keys: [found], kind: (at) => (direction[at] ? 0 : -1) };
    }
    return {
      keys,
      kind: (at) => (direction[at] ? column.levels.indexOf(overall.highest[at] ?? "") : -1),
    };
  }
  return {
    keys: [
      { label: contrast.higher, colour: colours.higher },
      { label: contrast.lower, colour: colours.lower },
    ],
    kind: (at) => (direction[at] ? Number(direction[at] < 0) : -1),
  };
}

/** @type {(model: Model, step: number) => void} */
export function stepThrough(model, step) {
  const shown = model.shown();
  const next = shown[shown.indexOf(model.feature()) + step];
  if (step !== 0 && next !== undefined) model.select(next);
}

/** @type {(model: Model, points: Map<number, Point>) => SVGElement[]} */
function clouds(model, points) {
  const { keys, kind } = findingColours(model);
  const offset = model.contrast() * model.data.features.id.length;
  // The rest, then the findings of each colour, then those with gaps.
  /** @type {Point[][]} */
  const sets = Array.from({ length: 1 + 2 * keys.length }, () => []);
  points.forEach((point, feature) => {
    const own = kind(feature) + 1;
    const gaps = model.data.tests.evidence[offset + feature] > 1;
    sets[own && own + (gaps ? keys.length : 0)].push(point);
  });
  const radius = points.size > 3000 ? 1.6 : points.size > 60 ? 2.2 : 3.5;
  return sets.map((own, at) =>
    at === 0
      ? cloud(own, radius, colours.rest)
      : cloud(own, radius + 0.3, keys[(at - 1) % keys.length].colour, at > keys.length),
  );
}

/** @type {(parent: Element, model: Model, name: string, planned: () => Plan) => void} */
function addScatter(parent, model, name, planned) {
  const panel = addPanel(parent, name, `The ${name}. Arrow keys go to the next feature.`);
  const ring = svg("g", { class: "chosen" });
  /** @type {Map<number, Point>} */
  let points = new Map();

  function draw() {
    const plan = planned();
    const { keys } = findingColours(model);
    if (keys.length > 0) keys.push({ label: "With gaps", colour: colours.ink, hollow: true });
    const frame = chart({ ...plan, keys, width: panel.width(), height: 280 });
    /** @type {(features: number[]) => Map<number, Point>} */
    const placed = (features) => {
      const found = new Map();
      for (const feature of features) {
        const [x, y] = plan.place(feature);
        if (Number.isFinite(x + y)) found.set(feature, [frame.x(x), frame.y(y)]);
      }
      return found;
    };
    points = placed(model.shown());
    const { dropped } = model.data.features;
    const hidden = [...dropped.keys()].filter((at) => dropped[at] === null && !points.has(at));
    frame.svg.append(
      cloud([...placed(hidden).values()], 1.6, "#e3e5e8"),
      ...(plan.guides?.(frame) ?? []),
      ...clouds(model, points),
      ring,
    );
    panel.host.replaceChildren(frame.svg);
    circle();
  }

  function circle() {
    const point = points.get(model.feature());
    ring.replaceChildren();
    if (!point) return;
    const toLeft = point[0] > panel.width() / 2;
    const label = shorten(model.title(model.feature()), 26);
    ring.append(
      mark(outline(point, 6), colours.ink, true, { "stroke-width": 2 }),
      text([point[0] + (toLeft ? -10 : 10), point[1] + 4], label, toLeft ? "end" : "start", halo),
    );
  }

  pointAt(
    panel.host,
    () => points,
    (feature) => describeFeature(model, feature),
    model.select,
  );
  panel.host.addEventListener("keydown", (event) => stepThrough(model, arrowStep(event)));
  model.store.watch(filterKeys, draw);
  model.store.watch(["feature"], circle);
  panel.onResize(draw);
}

/** @type {(parent: Element, model: Model) => void} */
export function addVolcano(parent, model) {
  const count = model.data.features.id.length;
  addScatter(parent, model, "volcano", () => {
    const offset = model.contrast() * count;
    const { tests } = model.data;
    const [change, p, direction] = [tests.change, tests.p, tests.direction].map((values) =>
      values.subarray(offset, offset + count),
    );
    const widest = Math.max(1.2, ...limitsOf(change).map(Math.abs));
    const threshold = p.reduce(
      (low, own, at) => (direction[at] && own < low ? own : low),
      Infinity,
    );
    const dashed = { "stroke-dasharray": "4 3" };
    const contrast = model.data.contrasts[model.contrast()];
    return {
      title: contrast.label,
      x: {
        title: contrast.overall
          ? "log2 change, lowest to highest group"
          : contrast.group1 === null
            ? "log2 change for each unit"
            : "log2 fold change",
        limits: [contrast.overall ? 0 : -widest, widest],
      },
      y: { title: "−log10 p", limits: [0, Math.max(2, limitsOf(p)[1])] },
      place: (feature) => [Math.max(-widest, Math.min(widest, change[feature])), p[feature]],
      // prettier-ignore
      guides: ({ x, y, left, right, top, bottom }) => [
        ...(contrast.overall ? [1] : [-1, 1]).map((at) => line([[x(at), top], [x(at), bottom]], "#b8bec5", dashed)),
        ...(threshold < Infinity
          ? [line([[left, y(threshold)], [right, y(threshold)]], "#666", dashed)]
          : []),
      ],
    };
  });
}

/** @type {(parent: Element, model: Model) => void} */
export function addStatistic(parent, model) {
  const { features, tests, score, contrasts } = model.data;
  addScatter(parent, model, "statistic", () => {
    const at = model.contrast();
    const p = tests.p.subarray(at * features.id.length, (at + 1) * features.id.length);
    // A statistic of all groups is positive, and spans many powers of ten.
    const { overall } = contrasts[at];
    const x = features.id.map((_, own) => (overall ? Math.log10 : Number)(model.score(own)));
    return {
      title: "The test's statistic",
      x: { title: `${overall ? "log10 " : ""}${score?.titles[at]}`, limits: limitsOf(x) },
      y: { title: "−log10 p", limits: [0, Math.max(2, limitsOf(p)[1])] },
      place: (feature) => [x[feature], p[feature]],
    };
  });
}

/** @type {(parent: Element, model: Model) => void} */
export function addMap(parent, model) {
  const [rt, mz] = [model.data.features.rt, model.data.features.mz].map((values) =>
    values.map((value) => value ?? NaN),
  );
  if (!rt.some((time, at) => Number.isFinite(time + mz[at]))) return;
  /** @type {Plan} */
  const plan = {
    title: "Where they elute",
    x: { title: "Retention time (min)", limits: limitsOf(rt, 0.03) },
    y: { title: "m/z", limits: limitsOf(mz, 0.03) },
    place: (feature) => [rt[feature], mz[feature]],
  };
  addScatter(parent, model, "map", () => plan);
}
