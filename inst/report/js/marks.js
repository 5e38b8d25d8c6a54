// Points, lines and text. Their looks are attributes, so that a saved SVG needs no style sheet.
/** @import { Attributes, Point } from "./types" */
import { svg } from "./dom.js";

// Okabe and Ito's vermilion and blue, which stay apart with the common colour blindnesses.
export const colours = { higher: "#D55E00", lower: "#0072B2", rest: "#A0A0A0", ink: "#1c2024" };
export const font = "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif";

/** @param {number} value */
const tenth = (value) => Math.round(value * 10) / 10;

/** @param {Point[]} points */
export const through = (points) => `M${points.map((point) => point.map(tenth)).join("L")}`;

/**
 * The outline of a circle, triangle, square, diamond, inverted triangle or star.
 * @param {Point} centre
 * @param {number} radius
 * @param {number} symbol
 */
export function outline([x, y], radius, symbol = 0) {
  const kind = symbol % 6;
  if (kind === 0) {
    const arc = `a${radius},${radius} 0 1,0`;
    return `M${tenth(x - radius)},${tenth(y)}${arc} ${2 * radius},0${arc} ${-2 * radius},0`;
  }
  const corners = [0, 3, 4, 4, 3, 10][kind];
  const points = Array.from({ length: corners }, (_, at) => {
    const angle = (2 * Math.PI * (at + (kind === 2 || kind === 4 ? 0.5 : 0))) / corners;
    const far = radius * (kind === 5 && at % 2 ? 0.6 : corners === 4 ? 1.25 : 1.4);
    return /** @type {Point} */ ([x + far * Math.sin(angle), y - far * Math.cos(angle)]);
  });
  return `${through(points)}Z`;
}

/**
 * @param {string} path
 * @param {string} colour
 * @param {boolean} hollow
 * @param {Attributes} more
 */
export function mark(path, colour, hollow = false, more = {}) {
  return svg("path", { d: path, fill: hollow ? "none" : colour, stroke: colour, ...more });
}

/**
 * Thousands of points, quickly. Those on the same pixel are drawn once, and the others in paths of
 * a few neighbours each, because one path of them all takes many times as long to fill.
 * @param {Point[]} points
 * @param {number} radius
 * @param {string} colour
 * @param {boolean} hollow
 */
export function cloud(points, radius, colour, hollow = false) {
  /** @type {Map<number, Point>} */
  const pixels = new Map();
  for (const point of points) pixels.set(Math.round(point[1]) * 1e4 + Math.round(point[0]), point);
  /** @type {Map<number, string>} */
  const tiles = new Map();
  for (const point of pixels.values()) {
    const tile = Math.floor(point[1] / 24) * 1e4 + Math.floor(point[0] / 24);
    tiles.set(tile, (tiles.get(tile) ?? "") + outline(point, radius));
  }
  const look = hollow ? { fill: "none", stroke: colour } : { fill: colour };
  return svg("g", look, ...[...tiles.values()].map((d) => svg("path", { d })));
}

/** @type {(points: Point[], colour?: string, more?: Attributes) => SVGPathElement} */
export const line = (points, colour = "#666", more = {}) =>
  mark(through(points), colour, true, more);

/** @type {(at: Point, words: string, anchor?: string, more?: Attributes) => SVGTextElement} */
export const text = ([x, y], words, anchor = "start", more = {}) =>
  svg("text", { x: tenth(x), y: tenth(y), "text-anchor": anchor, ...more }, words);

/** For text that must stay legible on top of points. */
export const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
ruler.font = `12px ${font}`;

/** @param {string} words */
export const textWidth = (words) => ruler.measureText(words).width;
