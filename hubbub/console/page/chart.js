// Charts of a value over time. A point is {time, value, low, high, calls, label, href}, and may lack a value.

import { element, shape } from "./elements.js";
import { count } from "./format.js";

const MARGIN = { left: 58, right: 14, top: 12, bottom: 26 };
const [HEIGHT, BARS] = [300, 44];

// Round steps from 0 that reach `most`.
function ticksTo(most) {
  const unit = 10 ** Math.floor(Math.log10((most || 1) / 4));
  const step = unit * [1, 2, 2.5, 5, 10].find((times) => unit * times * 4 >= (most || 1));
  return Array.from({ length: Math.ceil((most || 1) / step - 1e-9) + 1 }, (_, at) => at * step);
}

// Each period has a column, and a point stands in the middle of its own.
function across(points, period, left, right) {
  const span = points.at(-1).time - points[0].time + period;
  return [({ time }) => left + ((right - left) * (time - points[0].time + period / 2)) / span, ((right - left) * period) / span];
}

const hasValue = (point) => point.value !== null;
const through = (pairs) => `M${pairs.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

export function sparkline(points, period) {
  const known = points.filter(hasValue);
  const [x] = across(points, period, 0, 100);
  const most = Math.max(...known.map((point) => point.value)) || 1;
  const pairs = known.map((point) => [x(point), 27 - (24 * point.value) / most]);
  const line = pairs.length ? shape("path", { class: pairs.length > 1 ? "line" : "line dot", d: `${through(pairs)}h0.01` }) : "";
  return shape("svg", { viewBox: "0 0 100 30", preserveAspectRatio: "none", "aria-hidden": true }, line);
}

function draw(points, period, format, hasRange, width, readout) {
  const [right, floor] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const base = floor - BARS - 12;
  const known = points.filter(hasValue);
  // One extreme call must not flatten the means.
  const highest = (name) => Math.max(0, ...known.map((point) => point[name]));
  const ticks = ticksTo(Math.min(highest("high"), 2.5 * highest("value")));
  const y = (value) => base - (base - MARGIN.top) * Math.min(value / ticks.at(-1), 1);
  const [x, column] = across(points, period, MARGIN.left, right);
  const busiest = Math.max(...points.map((point) => point.calls));
  const label = (atX, atY, anchor, text) => shape("text", { x: atX, y: atY, "text-anchor": anchor }, text);
  const bar = (name, point, top, bottom, wide) => shape("rect", { class: name, x: x(point) - wide / 2, width: wide, y: top, height: bottom - top });
  const barWidth = Math.min(0.7 * column, 36);

  let labelled = -Infinity;
  const dates = points.filter((point) => x(point) - labelled > 90 && x(point) < width - 24 && (labelled = x(point)));
  const targets = points.map((point) => {
    const range = hasValue(point) ? `mean ${format(point.value)}, from ${format(point.low)} to ${format(point.high)}` : "not known";
    const text = `${point.label}: ${range} · ${count(point.calls, "call")}`;
    const target = shape("a", { href: point.href, "aria-label": text, tabindex: -1 }, bar("target", point, MARGIN.top, floor, column));
    target.onpointerenter = () => (readout.textContent = text);
    return target;
  });
  return shape(
    "svg",
    { width, height: HEIGHT },
    ...ticks.flatMap((tick) => [
      shape("path", { class: "grid", d: `M${MARGIN.left} ${y(tick)}H${right}` }),
      label(MARGIN.left - 8, y(tick) + 4, "end", format(tick)),
    ]),
    ...(hasRange ? known : []).map((point) => bar("range", point, y(point.high), y(point.low), barWidth)),
    known.length ? shape("path", { class: "line", d: through(known.map((point) => [x(point), y(point.value)])) }) : "",
    ...known.map((point) => shape("circle", { cx: x(point), cy: y(point.value), r: column > 12 || known.length < 9 ? 3.5 : 0 })),
    label(MARGIN.left - 8, floor - 4, "end", "Calls"),
    ...points.map((point) => bar("volume", point, floor - Math.max((BARS * point.calls) / busiest, 1), floor, barWidth)),
    ...dates.map((point) => label(x(point), HEIGHT - 6, "middle", point.label)),
    ...targets,
  );
}

// `period` is in the units of a point's time. Drawn in pixels, so that its text keeps its size.
export function chart(points, period, format, hasRange) {
  const readout = element("p", "readout faint", `The mean${hasRange ? ", and the range of the calls" : ""}. A column opens its calls.`);
  const picture = element("div", "picture");
  const redraw = () => picture.clientWidth && picture.replaceChildren(draw(points, period, format, hasRange, picture.clientWidth, readout));
  new ResizeObserver(redraw).observe(picture);
  return element("div", "chart", readout, picture);
}
