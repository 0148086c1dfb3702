// The core metrics over time: a tile for each, and a chart of the chosen one.

import { get } from "./api.js";
import { chart, sparkline } from "./chart.js";
import { element, spellName } from "./elements.js";
import { count, formatOf, number } from "./format.js";
import { button, empty, link, table } from "./parts.js";
import { address, note, shared } from "./places.js";

const DAY_MS = 86_400_000;
const DAYS = { day: 1, week: 7, month: 30.4 };

function lastDay(start, period) {
  const day = new Date(start);
  if (period === "month") day.setUTCMonth(day.getUTCMonth() + 1, 0);
  else day.setUTCDate(day.getUTCDate() + DAYS[period] - 1);
  return day.toISOString().slice(0, 10);
}

function pointsOf(periods, name, period, query) {
  const parts = period === "month" ? { year: "numeric" } : { day: "numeric" };
  const dates = new Intl.DateTimeFormat(undefined, { timeZone: "UTC", month: "short", ...parts });
  return periods.map(({ start, calls, metrics }) => {
    const { mean, min, max } = metrics[name];
    const since = [start, query.since ?? start].sort()[1];
    const until = [lastDay(start, period), query.until].sort()[0];
    const href = address("calls", { ...shared(query), since, until });
    return { time: Date.parse(start) / DAY_MS, value: mean, low: min, high: max, calls, href, label: dates.format(new Date(start)) };
  });
}

function figures(points, format) {
  const columns = [["From", ""], ...["Calls", "Min", "Mean", "Max"].map((title) => [title, "figure"])];
  const rows = points.map((one) => [link(one.href, "", one.label), number(one.calls), ...[one.low, one.value, one.high].map(format)]);
  return element("details", "", element("summary", "", "As a table"), table(columns, rows));
}

export async function metricsView({ query }) {
  const { calls, metrics, periods } = await get("metrics", query);
  if (!calls) return { title: "Metrics", content: [empty("There are no calls to measure.")] };
  const period = query.period ?? "day";
  const large = element("section", "panel large");
  const tiles = Object.entries(metrics).map(([name, { mean }]) => {
    const line = sparkline(pointsOf(periods, name, period, query), DAYS[period]);
    const open = () => {
      note("metrics", { ...query, metric: name });
      choose(name);
      large.scrollIntoView({ block: "nearest" });
    };
    const tile = button("panel tile", open, element("span", "", spellName(name)), element("b", "", formatOf(name)(mean)), line);
    return Object.assign(tile, { name });
  });

  function choose(name) {
    const [points, format] = [pointsOf(periods, name, period, query), formatOf(name)];
    const { mean, calls: known } = metrics[name];
    const hint = name === "word_error" && !known ? ". It needs transcripts: confirm or correct some turns." : "";
    const over = element("span", "faint", `known for ${number(known)} of ${count(calls, "call")}${hint}`);
    const heading = element("header", "", element("h1", "", spellName(name)), element("b", "", format(mean)), over);
    // A task is completed or not, so its range says nothing.
    large.replaceChildren(heading, chart(points, DAYS[period], format, name !== "task_completion"), figures(points, format));
    for (const tile of tiles) tile.ariaPressed = tile.name === name;
  }

  choose(Object.hasOwn(metrics, query.metric) ? query.metric : tiles[0].name);
  return { title: "Metrics", content: [large, element("div", "tiles", ...tiles)] };
}
