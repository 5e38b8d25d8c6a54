// How the network's nodes look: coloured by their fold change, or as pies of the groups.
/** @import { Key, Model, Point } from "./types" */
import { comparedColumn, groupShares, keysOf } from "./cells.js";
import { svg } from "./dom.js";
import { cloud, colours, mark, outline } from "./marks.js";

// From an eightfold fall to an eightfold rise, in steps of twofold.
const shades = ["#0072B2", "#5CA5CE", "#B3D5E8", "#F2F2F2", "#F2CFB3", "#E4985C", "#D55E00"];

/** @type {(centre: Point, radius: number, shares: number[], fills: string[]) => SVGElement[]} */
function pie([x, y], radius, shares, fills) {
  /** @param {number} turn */
  const rim = (turn) => [
    x + radius * Math.sin(2 * Math.PI * turn),
    y - radius * Math.cos(2 * Math.PI * turn),
  ];
  let start = 0;
  return shares.flatMap((share, level) => {
    const arc = `A${radius},${radius} 0 ${share > 0.5 ? 1 : 0},1 ${rim(start + share)}`;
    const d = share > 0.999 ? outline([x, y], radius) : `M${x},${y}L${rim(start)}${arc}Z`;
    start += share;
    return share > 0 ? [svg("path", { d, fill: fills[level], class: "slice" })] : [];
  });
}

/**
 * The legend's `keys`, and a way to `draw` some features at their points.
 * @param {Model} model
 */
export function nodeStyle(model) {
  const contrast = model.data.contrasts[model.contrast()];
  const pies = model.store.get().nodes === "pies" || !contrast || contrast.overall;
  const column = comparedColumn(model);
  /** @type {Key[]} */
  const keys = pies
    ? keysOf(column)
    : ["8× lower", "4×", "2×", "same", "2×", "4×", "8× higher"].map((label, at) => ({
        label,
        colour: shades[at],
      }));
  if (contrast) keys.push({ label: "Significant", colour: colours.ink, hollow: true });

  /** @param {number} feature */
  function fill(feature) {
    const logs = model.logs(feature);
    if (pies && logs) {
      const shares = groupShares(logs, column);
      return column.colours[shares.indexOf(Math.max(...shares))];
    }
    return shades[Math.max(-3, Math.min(3, Math.round(model.test(feature).change))) + 3] ?? "#fff";
  }

  /** @type {(feature: number, point: Point, radius: number) => SVGElement} */
  function node(feature, point, radius) {
    const logs = pies ? model.logs(feature) : null;
    const found = model.test(feature).direction !== 0;
    const size = model.data.features.dropped[feature] ? radius / 2 : radius;
    const shape = outline(point, size);
    return svg(
      "g",
      { class: "node", "data-feature": model.data.features.id[feature] },
      ...(logs
        ? pie(point, size, groupShares(logs, column), column.colours)
        : [svg("path", { d: shape, fill: fill(feature) })]),
      mark(shape, found ? colours.ink : "#999", true, { "stroke-width": found ? radius / 5 : 0.7 }),
    );
  }

  /**
   * From afar, a pie is the colour of its largest slice.
   * @type {(points: Map<number, Point>, radius: number) => SVGElement[]}
   */
  function draw(points, radius) {
    if (points.size <= 500) return [...points].map(([at, point]) => node(at, point, radius));
    /** @type {Map<string, Point[]>} */
    const sets = new Map();
    points.forEach((point, feature) => {
      const colour = fill(feature).replace(shades[3], "#d5d8dc");
      if (!sets.has(colour)) sets.set(colour, []);
      sets.get(colour)?.push(point);
    });
    return [...sets].map(([colour, own]) => cloud(own, radius, colour));
  }

  return { title: pies ? "each group's share" : contrast.label, keys, draw };
}
