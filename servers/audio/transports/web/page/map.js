// Rows that have a `path`, drawn as a route over the task's streets.

import { byId, element, shape } from "./elements.js";
import { followGestures, ZOOM_STEP } from "./gestures.js";
import { placeLabels } from "./labels.js";
import { Projection } from "./projection.js";

const MARGIN = 46;
const MARK_RADIUS = 9;
// By weight.
const STREET_METRES = [4, 9, 12, 15, 18];
const LEAST_STREET_PIXELS = [0.5, 1, 1.6, 2.2, 2.8];
const MAIN_WEIGHT = 4;
const SCALE_PIXELS = 90;
const SETTLE_MILLISECONDS = 150;
const NO_STREETS = { streets: [], credit: [] };

const isPoint = (at) => Array.isArray(at) && at.every(Number.isFinite) && Math.abs(at[0]) < 90 && Math.abs(at[1]) <= 180;
const outline = (lines) => lines.map((line) => `M${line.map((at) => at.map((n) => n.toFixed(1))).join("L")}`).join("");

// A list of [lat, lon], or JSON text of one, as SQL gives it. Any other `path` is an ordinary column.
export function pathOf({ path }) {
  try {
    const points = typeof path === "string" ? JSON.parse(path) : path;
    return points.length && points.every(isPoint) ? points : null;
  } catch {
    return null;
  }
}

export class RouteMap {
  #steps = [];
  #background = NO_STREETS;
  #view;
  #request;
  #timer;
  #frame;

  constructor() {
    new ResizeObserver(() => this.#resize()).observe(byId("map"));
    const pan = (...pixels) => this.#move((view) => view.pan(...pixels));
    const zoom = (...how) => this.#move((view) => view.zoom(...how));
    followGestures(byId("map-drawing"), { pan, zoom, fit: () => this.#fit() });
    byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
    byId("fit").onclick = () => this.#fit();
  }

  show(rows) {
    this.#steps = rows.map((row, at) => ({ number: at + 1, path: pathOf(row) })).filter(({ path }) => path);
    byId("map").hidden = this.#steps.length === 0;
    this.#fit();
  }

  #fit() {
    const { clientWidth: width, clientHeight: height } = byId("map");
    this.#view = width && height ? new Projection(this.#steps.flatMap(({ path }) => path), width, height, MARGIN) : null;
    this.#move(() => {});
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = byId("map");
    if (width === this.#view?.width && height === this.#view?.height) return;
    if (this.#view?.isMoved) this.#move((view) => Object.assign(view, { width, height }));
    else this.#fit();
  }

  // A changed view is drawn at once over the streets from before. Its own streets and names come when it is at rest.
  #move(change) {
    this.#request?.abort();
    clearTimeout(this.#timer);
    cancelAnimationFrame(this.#frame);
    if (!this.#view) return;
    change(this.#view);
    this.#frame = requestAnimationFrame(() => this.#draw(this.#view, false));
    this.#timer = setTimeout(() => this.#settle(this.#view), SETTLE_MILLISECONDS);
  }

  async #settle(view) {
    const { signal } = (this.#request = new AbortController());
    const background = await fetchStreets(view.box, signal);
    if (signal.aborted) return;
    // Streets that stay on show keep their credit.
    const { credit } = (this.#background = background ?? this.#background);
    const trouble = background ? [] : [{ text: "The streets could not be loaded." }];
    byId("map-credit").replaceChildren(...[...trouble, ...credit].map(creditLine));
    cancelAnimationFrame(this.#frame);
    this.#draw(view, true);
  }

  #draw(view, withNames) {
    const { width, height } = view;
    const project = (path) => path.map((point) => view.toPixel(point));
    const streets = this.#background.streets
      .filter(({ path }) => path.length > 1)
      .map(({ name, weight, path }) => ({ name, weight: Math.min(Math.max(Math.round(weight) || 1, 1), 5), line: project(path) }));
    const route = this.#steps.map(({ path }) => project(path));
    const marks = this.#marks(route);
    const corners = [[[0, height - 12], [width, height - 12]], [[0, height - 24], [SCALE_PIXELS, height - 24]], [[width - 18, 8], [width - 18, 40]], [[22, 8], [22, 110]]];
    const rings = marks.map(({ at: [x, y] }) => [[x - 6, y - 6], [x + 6, y - 6], [x + 6, y + 6], [x - 6, y + 6], [x - 6, y - 6]]);
    const labels = withNames ? placeLabels(streets, [...route, ...rings, ...corners], width, height) : [];
    byId("map-drawing").setAttribute("viewBox", `0 0 ${width} ${height}`);
    byId("map-drawing").replaceChildren(
      ...STREET_METRES.map((_, at) => streetLayer(streets, at + 1, view)),
      shape("path", { class: "casing", d: outline(route) }),
      shape("path", { class: "route", d: outline(route) }),
      ...labels.map(({ name, middle, angle }) => shape("text", { class: "name", transform: `translate(${middle}) rotate(${angle})` }, name)),
      ...marks.toReversed().map(drawMark),
      legend(view),
    );
  }

  // They are numbered like the cards. One that another would hide shrinks to a dot.
  #marks(route) {
    const [first, ...turns] = this.#steps.map(({ number }, at) => ({ kind: "turn", number, at: route[at][0] }));
    const end = { kind: "end", number: "", at: route.at(-1).at(-1) };
    const gap = (one, other) => Math.hypot(one.at[0] - other.at[0], one.at[1] - other.at[1]);
    if (gap(turns.at(-1) ?? first, end) < 1) end.number = (turns.pop() ?? first).number;
    const marks = [end, { ...first, kind: "start" }];
    for (const turn of turns) {
      marks.push({ ...turn, small: marks.some((other) => !other.small && gap(turn, other) < 1.8 * MARK_RADIUS) });
    }
    return marks;
  }
}

async function fetchStreets(box, signal) {
  // The page's own query has the token, if one is needed.
  const query = [new URLSearchParams(box), location.search.slice(1)].filter(Boolean).join("&");
  try {
    const response = await fetch(`streets?${query}`, { signal });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

function creditLine({ text, link }) {
  if (!/^https?:\/\//.test(link)) return element("span", "", text);
  return Object.assign(element("a", "", text), { href: link, target: "_blank", rel: "noreferrer" });
}

function streetLayer(streets, weight, view) {
  return shape("path", {
    class: weight >= MAIN_WEIGHT ? "street main" : "street",
    "stroke-width": Math.max(STREET_METRES[weight - 1] / view.metresPerPixel, LEAST_STREET_PIXELS[weight - 1]),
    d: outline(streets.filter((street) => street.weight === weight).map(({ line }) => line)),
  });
}

function drawMark({ kind, number, at, small }) {
  const parts = small ? [shape("circle", { r: 3 })] : [shape("circle", { r: MARK_RADIUS + (kind !== "turn") }), shape("text", {}, number)];
  return shape("g", { class: `mark ${kind}`, transform: `translate(${at})` }, ...parts);
}

// The north arrow, and a scale bar with metres above and feet below.
function legend({ width, height, metresPerPixel }) {
  const bar = (units, side) => {
    const most = SCALE_PIXELS * metresPerPixel;
    const [unit, metres] = units.find(([, size]) => size <= most) ?? units.at(-1);
    const power = 10 ** Math.floor(Math.log10(most / metres));
    const count = power * [5, 2, 1].find((times) => times * power <= most / metres);
    const length = (count * metres) / metresPerPixel;
    return shape(
      "g",
      { class: "scale", transform: `translate(12 ${height - 20})` },
      shape("path", { d: `M0 ${4 * side}V0H${length}V${4 * side}` }),
      shape("text", { x: length / 2, y: 9 * side }, `${count} ${unit}`),
    );
  };
  const north = shape("g", { transform: `translate(${width - 18} 12)` }, shape("path", { d: "M0 14V0M-4 5L0 0L4 5" }), shape("text", { y: 23 }, "N"));
  return shape("g", { class: "legend" }, north, bar([["km", 1000], ["m", 1]], -1), bar([["mi", 1609.344], ["ft", 0.3048]], 1));
}
