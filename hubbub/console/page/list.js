// The calls, newest first.

import { callPath, get } from "./api.js";
import { element } from "./elements.js";
import { offerExport } from "./export.js";
import { clock, count, moment, number, percent } from "./format.js";
import { button, empty, focusBeside, link, table, tag } from "./parts.js";
import { address, shared } from "./places.js";

const COLUMNS = [
  ["Started", "when"],
  ["Domain", "domain"],
  ["The caller began", "opening"],
  ["Channel", "minor"],
  ["Turns", "figure minor"],
  ["Length", "figure minor"],
  ["Errors", "figure minor"],
  ["Word error", "figure minor"],
  ["Outcome", "outcome"],
];

// The page last listed, for going from call to call.
export const listed = { ids: [], query: {} };

export function outcome({ ended, metrics }) {
  if (metrics.task_completion) return tag("Completed", "good");
  if (ended === null) return tag("Open");
  return metrics.task_completion === 0 ? tag("Not completed", "warn") : tag("No task");
}

function row(call) {
  const errors = call.metrics.error_messages;
  return [
    link(address(callPath(call.id)), "open", moment(call.started)),
    call.domain ?? "–",
    call.opening ?? element("span", "faint", "Nothing said"),
    [call.channel, call.caller].filter(Boolean).join(" · "),
    number(Math.max(call.turns - 1, 0)),
    clock(call.seconds),
    errors ? element("b", "bad", number(errors)) : element("span", "faint", number(errors)),
    element("span", call.transcribed_words ? "" : "faint", percent(call.metrics.word_error)),
    outcome(call),
  ];
}

function pager({ calls, total, offset, limit }, query, ...extras) {
  const page = offset / limit + 1;
  const step = (to, text) => link(address("calls", { ...query, page: to > 1 && to }), "button", text);
  const range = total > calls.length ? `${number(offset + 1)}–${number(offset + calls.length)} of ` : "";
  return element(
    "div",
    "pager",
    element("span", "faint", `${calls.length ? range : ""}${count(total, "call")}`),
    ...extras,
    offset ? step(Math.min(page - 1, Math.ceil(total / limit)), "Newer") : "",
    offset + limit < total ? step(page + 1, "Older") : "",
  );
}

// A filter that comes from the Prompts view, and has no field.
function failedAnswer(query) {
  if (!query.said) return "";
  const prompt = [query.act, query.asks].filter(Boolean).join(" ");
  return element("p", "lead", `The calls in which “${query.said}” failed at ${prompt}. `, link(address("calls", shared(query)), "", "Show all calls"));
}

export async function listView({ query }) {
  const found = await get("calls", query);
  Object.assign(listed, { ids: found.calls.map((call) => call.id), query });
  const none = Object.keys(query).length ? "No call matches." : "No call is logged yet. Hold one with hubbub chat or hubbub serve.";
  const calls = element("div", "panel calls", found.calls.length ? table(COLUMNS, found.calls.map(row)) : empty(none));
  const move = (step) => () => focusBeside(calls.querySelectorAll("a.open"), step);
  const exporting = found.total ? button("button export", () => offerExport(query, found.total), "Export") : "";
  const content = [failedAnswer(query), pager(found, query, exporting), calls, found.calls.length > 15 ? pager(found, query) : ""];
  return { title: "Calls", content, summary: count(found.total, "call"), keys: { j: move(1), k: move(-1) } };
}
