// What the servers made of a turn: each decoder's sentences, the parse, the reply and the state.

import { element, spellName, spellValue } from "./elements.js";
import { percent, seconds } from "./format.js";
import { fact, meter, table, tag } from "./parts.js";
import { against } from "./wording.js";

const MOST_ROWS = 20;
const MOST_CHARACTERS = 160;

const section = (title, ...children) => element("section", "", element("h2", "", title), ...children);

function decoder({ decoder: name, sentences: [best, ...others] }, turn) {
  const line = [element("span", "name", name ?? "", name === turn.decoder ? tag("Chosen", "good") : ""), element("span", "", ...against(turn.text, best))];
  const rivals = element("ol", "", ...others.map((sentence) => element("li", "", ...against(turn.text, sentence))));
  return element("details", "decoder", element("summary", "", ...line, element("span", "faint more", `+${others.length}`)), rivals);
}

export function hearing(turn) {
  if (!turn.hypotheses.length) return "";
  const rival = ({ text, share }) => element("li", "", element("span", "share", percent(share), meter(share)), element("span", "", ...against(turn.text, text)));
  const rivals = turn.rivals.length ? section("Rescored", element("ol", "rivals", ...turn.rivals.slice(0, 4).map(rival))) : "";
  return element("div", "panel findings", section("Decoders", ...turn.hypotheses.map((one) => decoder(one, turn))), rivals);
}

function concept({ name, value, confidence, children }) {
  const isToldInside = children?.length === 1 && children[0].confidence === confidence;
  const sure = confidence === undefined || isToldInside ? "" : element("span", "faint", ` ${percent(confidence)}`);
  const inner = children?.length ? element("span", "tags", ...children.map(concept)) : spellValue(value);
  return element("span", "concept", element("b", "", name), " ", inner, sure);
}

function parse(turn) {
  if (turn.concepts === null) return "";
  return section(
    turn.coverage === null ? "Parse" : `Parse · ${percent(turn.coverage)} of the words`,
    turn.concepts.length ? element("p", "tags", ...turn.concepts.map(concept)) : element("p", "faint", "No concepts"),
    ...turn.parse.map((slot) => element("code", "parse", slot)),
    turn.unparsed ? element("p", "", "Skipped: ", element("mark", "", turn.unparsed)) : "",
  );
}

function state(turn, before) {
  const slots = Object.entries(turn.state).map(([name, value]) => {
    const slot = fact(spellName(name), spellValue(value));
    slot.classList.toggle("changed", JSON.stringify(before?.state[name]) !== JSON.stringify(value));
    return slot;
  });
  const none = element("p", "faint", turn.withheld ? "Withheld" : "No slot is filled");
  return section("State", slots.length ? element("dl", "facts slots", ...slots) : none);
}

function reply(turn) {
  const acts = (turn.acts.length ? turn.acts : [turn.act]).filter(Boolean).map((act) => tag(act));
  const isCut = turn.say && turn.played !== null && turn.played !== turn.say;
  return section(
    turn.latency === null ? "Reply" : `Reply · after ${seconds(turn.latency)}`,
    element("p", "", turn.say ?? ""),
    isCut ? element("p", "faint", `The caller heard only: ${turn.played || "nothing"}`) : "",
    element("p", "tags", ...acts, turn.asks ? tag(`asks ${turn.asks}`) : "", turn.saved ? tag("Saved", "good") : ""),
    turn.error ? element("p", "bad", turn.error) : "",
  );
}

function results(rows) {
  if (!rows.length) return "";
  const names = [...new Set(rows.flatMap(Object.keys))];
  const cells = rows.slice(0, MOST_ROWS).map((row) => names.map((name) => spellValue(row[name]).slice(0, MOST_CHARACTERS)));
  const grid = element("div", "scrolls", table(names.map((name) => [name, ""]), cells));
  return element("details", "results", element("summary", "", `Results · ${rows.length}`), grid);
}

export function understanding(turn, before) {
  return element("div", "panel findings", parse(turn), state(turn, before), reply(turn), results(turn.results));
}
