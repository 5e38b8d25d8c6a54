// The chosen feature's value in every sample, by group.
/** @import { Axis, Chart, Column, Model, Point } from "./types" */
import { cellsOf, comparedColumn, keysOf, sidesOf } from "./cells.js";
import { chart, limitsOf, roundTicks } from "./chart.js";
import { html, svg } from "./dom.js";
import { compact, probability, shorten } from "./format.js";
import { colours, halo, line, mark, outline, text } from "./marks.js";
import { filterKeys } from "./model.js";
import { addPanel, menu } from "./panel.js";
import { pointAt } from "./pointer.js";

/**
 * A logarithmic axis that is labelled in intensities, and each sample's height on it. Samples
 * without a detection get a row of their own at the bottom.
 * @param {Float32Array} logs
 * @param {number} brackets How many to leave room for.
 */
function intensityAxis(logs, brackets) {
  const [least, most] = limitsOf(logs, 0.08);
  // A narrower axis would make a small scatter look like a difference.
  const span = Math.max(1, most - least);
  const [low, high] = [(least + most - span) / 2, (least + most + span) / 2];
  const gaps = logs.some(Number.isNaN);
  const floor = low - 0.1 * span;
  const [first, last] = [Math.floor(low * Math.log10(2)), Math.ceil(high * Math.log10(2))];
  const powers = Array.from({ length: last - first + 1 }, (_, at) => 10 ** (first + at));
  const values =
    span < 2.5
      ? roundTicks([2 ** low, 2 ** high], 5).map((tick) => tick.at)
      : powers.flatMap((power) =>
          (span < 6 ? [1, 2, 5] : span < 10 ? [1, 3] : [1]).map((size) => size * power),
        );
  // Normalised values are shares of the signal, and would be all zeros on an axis.
  const tiny = high < 0;
  const ticks = values
    .map((value) => ({ at: Math.log2(value), label: compact(tiny ? 1e6 * value : value) }))
    .filter(({ at }) => at >= low && at <= high);
  /** @type {Axis} */
  const axis = {
    title: `Intensity${tiny ? " × 10⁶" : ""} (log scale)`,
    limits: [gaps ? floor - 0.06 * span : low, high + 0.14 * span * brackets],
    ticks: gaps ? [{ at: floor, label: "n.d." }, ...ticks] : ticks,
  };
  return { axis, heights: Array.from(logs, (value) => (Number.isNaN(value) ? floor : value)) };
}

/**
 * Tukey's box. Fewer than five values get only their median, since they have no quartiles to show.
 * @type {(heights: number[], x: number, half: number, colour: string) => SVGElement[]}
 */
function box(heights, x, half, colour) {
  const ys = [...heights].sort((a, b) => a - b);
  const [top, middle, bottom] = [0.25, 0.5, 0.75].map((share) => {
    const place = share * (ys.length - 1);
    return ys[Math.floor(place)] + (place % 1) * (ys[Math.ceil(place)] - ys[Math.floor(place)]);
  });
  const median = mark(`M${x - half},${middle}h${2 * half}`, "#444", true, { "stroke-width": 2 });
  if (ys.length < 5) return [median];
  const reach = 1.5 * (bottom - top);
  const near = [top, bottom, ...ys.filter((y) => y >= top - reach && y <= bottom + reach)];
  const whiskers = `M${x},${Math.min(...near)}V${top}M${x},${bottom}V${Math.max(...near)}`;
  const body = `M${x - half},${top}h${2 * half}V${bottom}H${x - half}Z`;
  return [
    mark(whiskers, "#666", true),
    mark(body, "#666", false, { fill: colour, "fill-opacity": 0.18 }),
    median,
  ];
}

/**
 * Joins the samples of each subject, if they are in different cells.
 * @type {(subjects: number[], xs: number[], points: Map<number, Point>) => SVGElement[]}
 */
function subjectLines(subjects, xs, points) {
  /** @type {Map<number, number[]>} */
  const samples = new Map();
  subjects.forEach((subject, at) => samples.set(subject, [...(samples.get(subject) ?? []), at]));
  return [...samples.values()]
    .filter((own) => new Set(own.map((at) => xs[at])).size === own.length)
    .map((own) =>
      own.flatMap((at) => (points.has(at) ? [/** @type {Point} */ (points.get(at))] : [])),
    )
    .map((own) =>
      line(
        own.sort((a, b) => a[0] - b[0]),
        "#c5cad0",
        { class: "subject" },
      ),
    );
}

/**
 * The `x` axis, each sample's place on it, the legend, and the brackets of the chosen contrast and
 * of up to two other findings.
 * @param {Model} model
 * @param {Column} column
 */
function byGroups(model, column) {
  const grouping = cellsOf(model, column);
  const { other, cells } = grouping;
  const slots = other ?? column;
  const count = column.levels.length;
  const width = other ? 0.85 / count : 0.8;
  /** @type {(slot: number, level: number) => number} */
  const place = (slot, level) => slot + (other ? width * (level - (count - 1) / 2) : 0);
  const brackets = model.data.contrasts
    .map((contrast, at) => ({
      ends: sidesOf(contrast, column, grouping)?.map(({ slot, level }) => place(slot, level)) ?? [],
      test: model.test(model.feature(), at),
      chosen: at === model.contrast(),
      overall: contrast.overall,
    }))
    .filter(({ ends, test, chosen }) => chosen || (ends.length > 0 && test.direction))
    .filter(({ test }) => !Number.isNaN(test.adjusted))
    .sort((a, b) => Number(b.chosen) - Number(a.chosen) || a.test.p - b.test.p);
  const pooled = model.data.samples.columns
    .filter(
      (own) =>
        model.data.factors.includes(own.name) && ![column.name, other?.name].includes(own.name),
    )
    .map(({ title }) => title);
  /** @type {Axis} */
  const x = {
    title: slots.title + (pooled.length > 0 ? `, whatever the ${pooled.join(" or ")}` : ""),
    limits: [-0.55, slots.levels.length - 0.45],
    ticks: slots.levels.map((level, at) => ({ at, label: shorten(level, 18) })),
  };
  return {
    x,
    xs: column.codes.map((level, sample) => place(slots.codes[sample], level)),
    width,
    cells,
    keys: other ? keysOf(column) : [],
    brackets: brackets.slice(0, 3),
  };
}

/**
 * The same for a column of numbers, whose slope is tested.
 * @type {(column: Column, groups: Column | undefined) => ReturnType<typeof byGroups>}
 */
function byNumbers(column, groups) {
  const xs = (column.numbers ?? []).map((value) => value ?? NaN);
  const x = { title: column.title, limits: limitsOf(xs) };
  return { x, xs, width: 0, cells: [], keys: groups ? keysOf(groups) : [], brackets: [] };
}

/** @type {(frame: Chart, brackets: ReturnType<typeof byGroups>["brackets"]) => SVGElement[]} */
function bracketMarks(frame, brackets) {
  return brackets.map(({ ends, test, chosen, overall }, at) => {
    // A contrast of more than two cells has no two ends to join.
    const [from, to] = ends.length > 0 ? ends.map(frame.x) : [frame.left, frame.right];
    const y = frame.top + 12 + 17 * at;
    const whole = overall ? "All groups: " : "Chosen contrast: ";
    const label = `${ends.length > 0 ? "" : whole}adj. p = ${probability(test.adjusted)}`;
    const middle = Math.max(frame.left + 44, Math.min(frame.right - 44, (from + to) / 2));
    return svg(
      "g",
      { class: "bracket", "font-weight": chosen ? 600 : null },
      ends.length > 0 && mark(`M${from},${y + 4}v-4H${to}v4`, colours.ink, true),
      text([middle, y - 3], label, "middle", { ...halo, "font-size": 11 }),
    );
  });
}

/** @type {(model: Model, logs: Float32Array, width: number) => [SVGElement, Map<number, Point>]} */
function valuePlot(model, logs, width) {
  const column = comparedColumn(model);
  const contrast = model.data.contrasts[model.contrast()];
  const ungrouped = contrast?.column === column.name && !contrast.group1 && !contrast.overall;
  const isSlope = ungrouped && column.numbers;
  const { samples: known, factors } = model.data;
  const groups = isSlope ? known.columns.find(({ name }) => name === factors[0]) : column;
  const layout = isSlope ? byNumbers(column, groups) : byGroups(model, column);
  const { axis, heights } = intensityAxis(logs, layout.brackets.length);
  const title = model.title(model.feature());
  const frame = chart({ width, height: 280, title, keys: layout.keys, x: layout.x, y: axis });
  const half = Math.min(22, 0.4 * (frame.x(layout.width) - frame.x(0)));
  const shifts = heights.map(() => 0);
  for (const { samples, level } of layout.cells) {
    // Steps of the golden ratio keep the points of a cell apart.
    samples.forEach((at, turn) => (shifts[at] = 1.3 * half * (((0.5 + 0.618 * turn) % 1) - 0.5)));
    const ys = samples.map((at) => frame.y(heights[at]));
    frame.svg.append(...box(ys, frame.x(layout.xs[samples[0]]), half, column.colours[level]));
  }
  /** @type {Map<number, Point>} */
  const points = new Map();
  layout.xs.forEach((x, at) => {
    if (Number.isFinite(x)) points.set(at, [frame.x(x) + shifts[at], frame.y(heights[at])]);
  });
  frame.svg.append(...subjectLines(model.data.subjects ?? [], layout.xs, points));
  points.forEach((point, at) => {
    const colour = groups?.colours[groups.codes[at]] ?? colours.lower;
    const shape = outline(point, points.size > 100 ? 2 : 3);
    frame.svg.append(mark(shape, colour, Number.isNaN(logs[at]), { class: "sample" }));
  });
  frame.svg.append(...bracketMarks(frame, layout.brackets));
  return [frame.svg, points];
}

/** @type {(parent: Element, model: Model) => void} */
export function addBoxes(parent, model) {
  const { samples, features } = model.data;
  /** @type {[string, string][]} */
  const options = samples.columns
    .filter(({ levels }) => levels.length < samples.names.length)
    .map(({ name, title }) => [name, title]);
  const panel = addPanel(
    parent,
    "values",
    "The chosen feature in each sample. Arrow keys name the samples.",
    menu(model.store, "by", "Group by", [["", "the design"], ...options]),
  );
  /** @type {Map<number, Point>} */
  let points = new Map();

  function draw() {
    const feature = model.feature();
    const logs = model.logs(feature);
    if (logs?.some(Number.isFinite)) {
      const [plot, drawn] = valuePlot(model, logs, panel.width());
      points = drawn;
      panel.host.replaceChildren(plot);
      return;
    }
    const reasons = [
      feature < 0 && "No feature matches.",
      features.dropped[feature] && "This feature was dropped in cleaning.",
      logs && "This feature was detected in no sample.",
      "The study is too large for this page to hold all values. They are in the folder “tables”.",
    ];
    points = new Map();
    panel.host.replaceChildren(html("p", { class: "empty" }, reasons.find(Boolean) || ""));
  }

  /** @param {number} sample */
  function describe(sample) {
    const value = 2 ** (model.logs(model.feature())?.[sample] ?? NaN);
    return `${samples.names[sample]}\n${Number.isNaN(value) ? "not detected" : compact(value)}`;
  }

  pointAt(panel.host, () => points, describe);
  model.store.watch([...filterKeys, "feature", "by"], draw);
  panel.onResize(draw);
}
