// A frame's JSON as keys that fold out.

import { element } from "./elements.js";

const LONGEST_ON_A_LINE = 45;

function branch(name, value) {
  const [label, text] = [element("b", "", `${name} `), JSON.stringify(value)];
  if (typeof value !== "object" || text.length <= LONGEST_ON_A_LINE) return element("div", "", label, text);
  const folded = element("details", "", element("summary", "", label, element("span", "faint", text.slice(0, 4 * LONGEST_ON_A_LINE))));
  folded.addEventListener("toggle", () => folded.append(branches(value)), { once: true });
  return folded;
}

const branches = (value) => element("div", "tree", ...Object.entries(value).map((entry) => branch(...entry)));

export function tree(json) {
  try {
    const keys = JSON.parse(json);
    return Object.keys(keys).length ? branches(keys) : element("div", "tree faint", "No keys");
  } catch {
    // The log may hold NaN or Infinity.
    return element("div", "tree", json);
  }
}
