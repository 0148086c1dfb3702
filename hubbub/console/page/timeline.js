// A turn's frames, in a lane for each server. A mark opens to its frames' content.

import { callPath, get, turnPath } from "./api.js";
import { element } from "./elements.js";
import { count, seconds } from "./format.js";
import { STEPS, button, empty, focusBeside } from "./parts.js";
import { note } from "./places.js";
import { tree } from "./tree.js";

const STEP_PIXELS = 26;
const AXIS_PARTS = 4;
// Most operations take a millisecond or two, and are only told apart when every event has the same room.
const [WHOLE, WAIT, ORDER] = ["Whole turn", "Caller's wait", "In order"];
let preferred = WHOLE;

const nameOf = (mark) => [...new Set(mark.frames.map((frame) => frame.name))].join(", ");
const lengthOf = (mark) => (mark.kind === "stream" ? count(mark.frames.length, "frame") : seconds(mark.end - mark.start));

async function frameContent(id, frame) {
  const { sender, receiver, kind, name, content } = await get(`${callPath(id)}/frames/${frame.id}`);
  const title = element("h3", kind === "error" ? "bad" : "", `${sender} → ${receiver}: ${name} ${kind}`, element("span", "faint", ` at ${frame.time.toFixed(3)} s`));
  return element("div", "frame", title, tree(content));
}

// A stream's frames are too many to show together.
async function streamContent(id, mark, first, chosen) {
  const choice = element("select", "", ...mark.frames.map((frame, at) => new Option(`${at + 1}. ${frame.name} at ${frame.time.toFixed(3)} s`)));
  const holder = element("div", "", choice, await frameContent(id, first));
  Object.assign(choice, { ariaLabel: "Frame", selectedIndex: mark.frames.indexOf(first) });
  choice.onchange = async () => {
    const frame = mark.frames[choice.selectedIndex];
    chosen(frame);
    const content = await frameContent(id, frame);
    if (frame === mark.frames[choice.selectedIndex]) holder.lastChild.replaceWith(content);
  };
  return holder;
}

function layOut(scale, { marks, wait }, buttons, axis, lanes) {
  const times = [...new Set(marks.flatMap((mark) => [mark.start, mark.end]))].sort((a, b) => a - b);
  const ranks = new Map(times.map((time, rank) => [time, rank / Math.max(times.length - 1, 1)]));
  const [from, span] = scale === WAIT ? [wait.start, wait.end - wait.start] : [0, times.at(-1) || 1];
  const share = (time) => (scale === ORDER ? ranks.get(time) : (time - from) / span);
  marks.forEach(({ start, end }, at) => {
    const [left, right] = [Math.max(share(start), 0), Math.min(share(end), 1)];
    buttons[at].hidden = left > right;
    Object.assign(buttons[at].style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
  });
  const first = buttons.find((one) => !one.hidden);
  for (const one of buttons) one.tabIndex = one === first ? 0 : -1;
  const label = (part) => (scale === ORDER ? seconds(times[Math.round(part * (times.length - 1))]) : `${scale === WAIT ? "+" : ""}${seconds(part * span)}`);
  axis.replaceChildren(...Array.from({ length: AXIS_PARTS }, (_, at) => element("span", "", label(at / AXIS_PARTS))));
  lanes.style.minWidth = scale === ORDER ? `${STEP_PIXELS * times.length}px` : "";
}

async function fill(panel, id, number, askedFrame) {
  const found = await get(`${turnPath(id, number)}/timeline`);
  const { marks } = found;
  if (!marks.length) return panel.append(empty("No frames are logged."));
  const opened = element("div", "frames", element("p", "faint", "Bars are requests with their replies, and hatched lines are streams. Each opens to its frames."));
  const remember = (frame) => panel.isConnected && note(turnPath(id, number), { frame: frame.id });

  async function open(at, frame = marks[at].frames[0]) {
    const mark = marks[at];
    buttons.forEach((one, other) => (one.ariaPressed = other === at));
    remember(frame);
    const loads = mark.kind === "stream" ? [streamContent(id, mark, frame, remember)] : mark.frames.map((one) => frameContent(id, one));
    const contents = await Promise.all(loads);
    if (buttons[at].ariaPressed === "true") opened.replaceChildren(...contents);
  }

  const buttons = marks.map((mark, at) => {
    const title = `${mark.lane}: ${nameOf(mark)} · ${lengthOf(mark)}`;
    return Object.assign(button(`mark ${mark.kind}`, () => open(at), element("span", "", nameOf(mark))), { title, ariaLabel: title });
  });
  const lane = (name, track) => element("div", "lane", element("span", "name", name), track);
  const axis = element("div", "track axis");
  const tracks = [...Map.groupBy(buttons, (_, at) => marks[at].lane)].map(([name, own]) => lane(name, element("div", "track", ...own)));
  const lanes = element("div", "lanes", lane("", axis), ...tracks);
  lanes.onkeydown = (event) => {
    if (!STEPS[event.key] || event.altKey) return;
    event.preventDefault();
    focusBeside(buttons.filter((one) => !one.hidden), STEPS[event.key]);
    document.activeElement.click();
  };

  const offered = [WHOLE, ...(found.wait ? [WAIT] : []), ORDER];
  const scales = offered.map((name) => button("", () => scale((preferred = name)), name));
  function scale(name) {
    scales.forEach((one, at) => (one.ariaPressed = offered[at] === name));
    layOut(name, found, buttons, axis, lanes);
  }
  scale(offered.includes(preferred) ? preferred : WHOLE);
  panel.firstChild.firstChild.append(` · ${count(marks.flatMap((mark) => mark.frames).length, "frame")}`);
  panel.firstChild.append(element("div", "switch", ...scales));
  panel.append(element("div", "scrolls", lanes), opened);

  const isAsked = (frame) => String(frame.id) === askedFrame;
  const asked = marks.findIndex((mark) => mark.frames.some(isAsked));
  if (asked < 0 || !panel.isConnected) return;
  await open(asked, marks[asked].frames.find(isAsked));
  panel.scrollIntoView();
}

export function timeline(id, number, askedFrame) {
  const panel = element("section", "panel timeline", element("header", "", element("h2", "", "Timeline")));
  fill(panel, id, number, askedFrame);
  return panel;
}
