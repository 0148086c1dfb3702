// Small pieces that the views share.

import { byId, element } from "./elements.js";

const NOTICE_SECONDS = 4;
let noticeTimer;

export function link(href, className, ...children) {
  return Object.assign(element("a", className, ...children), { href });
}

export function button(className, onclick, ...children) {
  return Object.assign(element("button", className, ...children), { type: "button", onclick });
}

export const key = (name) => element("kbd", "", name);
export const tag = (text, kind = "") => element("span", `tag ${kind}`, text);
export const empty = (text) => element("p", "empty", text);
export const fact = (name, value) => element("div", "", element("dt", "", name), element("dd", "", value));

// `columns` has a heading and a class for each.
export function table(columns, rows) {
  const cells = (name, values) => values.map((value, at) => element(name, columns[at][1], value));
  const head = element("tr", "", ...cells("th", columns.map(([title]) => title)));
  const body = rows.map((row) => element("tr", "", ...cells("td", row)));
  return element("table", "", element("thead", "", head), element("tbody", "", ...body));
}

export function meter(share, kind = "") {
  const filled = element("i", kind);
  filled.style.width = `${100 * share}%`;
  return element("span", "meter", filled);
}

// A failure stays until the next notice, since it may mean that a correction was not kept.
export function notify(text, failed = false) {
  clearTimeout(noticeTimer);
  Object.assign(byId("notice"), { textContent: text, className: failed ? "failed" : "" });
  if (!failed) noticeTimer = setTimeout(() => (byId("notice").textContent = ""), NOTICE_SECONDS * 1000);
}

export function focusBeside(elements, step) {
  const all = [...elements];
  const at = all.indexOf(document.activeElement);
  all[at < 0 ? 0 : Math.min(Math.max(at + step, 0), all.length - 1)]?.focus();
}

export const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
