// One call: its turns in a list, and the chosen turn in full.

import { ChangedMeanwhile, callPath, get, put, turnPath } from "./api.js";
import { Corrector } from "./corrector.js";
import { draftOf, dropDraft, keepDraft, showDrafts } from "./drafts.js";
import { element, spellName } from "./elements.js";
import { hearing, understanding } from "./findings.js";
import { clock, count, formatOf, moment, number, percent, seconds } from "./format.js";
import { listed, outcome } from "./list.js";
import { button, fact, key, link, notify, tag } from "./parts.js";
import { address, note } from "./places.js";
import { timeline } from "./timeline.js";
import { markUnparsed, shortened } from "./wording.js";

const SAVE_SECONDS = 20;
const NARROW = matchMedia("(max-width: 60rem)");
const WORDLESS = { silence: "Silence", nudge: "No turn of the caller's", speech: "No words", typed: "An empty line", keys: "Keys" };

const isSpoken = (turn) => turn.source === "speech" && turn.text !== null;

function callerLine(turn) {
  const text = turn.transcript ?? (turn.text || turn.keys);
  if (text) return markUnparsed(text, turn.unparsed);
  return [element("i", "faint", turn.withheld ? "Withheld" : WORDLESS[turn.source])];
}

function summary(turn, began) {
  const reviewed = turn.wrong_words ? tag("Corrected", "good") : tag("Confirmed", "good");
  const tags = [
    turn.source && turn.source !== "speech" ? tag(spellName(turn.source)) : "",
    turn.interrupted ? tag("Broke in") : "",
    turn.topic ? tag(`Topic: ${turn.topic}`, "good") : "",
    turn.failure ? tag(spellName(turn.failure), "bad") : "",
    turn.transcript === null ? "" : reviewed,
  ];
  const reply = turn.say ? shortened(turn.say) : element("i", "", turn.withheld ? "Withheld" : "No reply");
  return [
    element("span", "meta", element("span", "", `${turn.number || "Greeting"} · ${clock(turn.time - began)}`), ...tags),
    turn.source ? element("span", "caller", ...callerLine(turn)) : "",
    element("span", "system", reply),
  ];
}

function heading(call) {
  const { metrics } = call;
  const at = listed.ids.indexOf(call.id);
  const beside = (step, text, name) => {
    const id = at >= 0 && listed.ids[at + step];
    return id ? link(address(callPath(id)), `button ${step > 0 ? "next" : "previous"}`, text, key(name)) : "";
  };
  const title = element("h1", "", `${call.domain ?? "Call"} · ${moment(call.started)}`);
  const facts = [
    fact("Call", element("code", "", call.id)),
    call.caller ? fact("Caller", call.caller) : "",
    fact("Length", call.ended === null ? "–" : clock(call.ended - call.started)),
    fact("Errors", number(metrics.error_messages)),
    fact("Latency", seconds(metrics.response_latency)),
    fact("Word error", percent(metrics.word_error)),
  ];
  const steps = element("div", "pager", link(address("calls", listed.query), "button", "All calls"), beside(-1, "Previous ", "["), beside(1, "Next ", "]"));
  return [element("div", "title", title, outcome(call), steps), element("dl", "facts", ...facts)];
}

export async function conversationView({ id, turn: asked, query }) {
  let call = await get(callPath(id));
  let chosen, corrector;
  let saving = Promise.resolve();
  const top = element("header", "call");
  const measured = element("dl", "facts measured");
  const metrics = element("details", "panel all-metrics", element("summary", "", "This call's core metrics"), measured);
  const entries = call.turns.map((turn) => button("turn", () => choose(turn.number)));
  const list = element("ol", "panel turns", ...entries.map((entry) => element("li", "", entry)));
  const detail = element("div", "detail");
  const columns = element("div", entries.length ? "columns" : "", entries.length ? list : "");

  function refresh() {
    top.replaceChildren(...heading(call));
    measured.replaceChildren(...Object.entries(call.metrics).map(([name, value]) => fact(spellName(name), formatOf(name)(value))));
    entries.forEach((entry, at) => entry.replaceChildren(...summary(call.turns[at], call.turns[0].time)));
  }

  // Shows a turn as the server now has it. What is still a draft is from here on meant to replace that.
  function catchUp(number, latest) {
    call = latest;
    const path = turnPath(call.id, number);
    if (draftOf(path)) keepDraft(path, { ...draftOf(path), was: call.turns[number].transcript });
    refresh();
    if (chosen === number) corrector.show(call.turns[number]);
  }

  async function send(number, text, was) {
    const path = turnPath(call.id, number);
    try {
      const latest = await put(`${path}/transcript`, { text, was }, AbortSignal.timeout(1000 * SAVE_SECONDS));
      if (draftOf(path)?.text === text) dropDraft(path);
      catchUp(number, latest);
    } catch (error) {
      if (error instanceof ChangedMeanwhile) catchUp(number, await get(callPath(id)));
      throw error;
    }
    const { wrong_words: wrong } = call.turns[number];
    const result = wrong ? `corrected: ${count(wrong, "word error")}` : "confirmed";
    notify(`Turn ${number} ${text === null ? "has no transcript" : `is ${result}`}.`);
  }

  // One at a time, so that the answers come in order.
  function save(number, text, was) {
    const saved = saving.then(() => send(number, text, was));
    saving = saved.catch(() => {});
    return saved;
  }

  function goOn() {
    const next = call.turns.slice(chosen + 1, entries.length).find(isSpoken);
    if (next) choose(next.number);
  }

  // On a narrow screen the turn unfolds inside the list.
  const place = () => (NARROW.matches && entries.length ? entries[chosen].parentElement : columns).append(detail);

  function choose(number, frame) {
    if (number === chosen) return;
    const turn = call.turns[number];
    const isFirst = chosen === undefined;
    chosen = number;
    corrector?.leave();
    corrector = turn && isSpoken(turn) ? new Corrector(call.id, turn, (text, was) => save(number, text, was), goOn) : undefined;
    const findings = turn ? [hearing(turn), understanding(turn, call.turns[number - 1])] : [];
    detail.replaceChildren(corrector?.element ?? "", ...findings, timeline(call.id, number, frame));
    note(turnPath(call.id, number), { frame });
    showDrafts();
    entries.forEach((entry, at) => (entry.ariaCurrent = at === number ? "step" : null));
    place();
    if (corrector?.resumeTyping() || (isFirst && !asked)) return;
    entries[number]?.focus({ preventScroll: true });
    entries[number]?.scrollIntoView({ block: NARROW.matches ? "start" : "nearest" });
    if (!NARROW.matches && detail.getBoundingClientRect().top < 0) detail.scrollIntoView();
  }

  const step = (by) => () => entries[chosen + by] && choose(chosen + by);
  const follow = (selector) => () => top.querySelector(selector)?.click();
  // A key that is held down must not confirm one turn after another.
  const correcting = ["p", "c", "e", "u", "ArrowLeft", "ArrowRight"].map((name) => [name, (event) => event.repeat || corrector?.press(name)]);
  const toReview = call.turns.find((turn) => isSpoken(turn) && turn.transcript === null);
  refresh();
  return {
    title: `Call ${call.id.slice(0, 8)}`,
    content: [top, columns, metrics],
    keys: { j: step(1), k: step(-1), "]": follow(".next"), "[": follow(".previous"), ...Object.fromEntries(correcting) },
    resumeTyping: () => corrector?.resumeTyping(),
    enter() {
      NARROW.onchange = place;
      choose((call.turns[Number(asked)] ?? toReview ?? call.turns[1])?.number ?? 0, query.frame);
    },
    leave() {
      NARROW.onchange = null;
      corrector?.leave();
    },
  };
}
