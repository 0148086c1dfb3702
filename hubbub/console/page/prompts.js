// The prompts where callers most often fail, and what they said there.

import { get, turnPath } from "./api.js";
import { element, spellName } from "./elements.js";
import { count, number, percent } from "./format.js";
import { empty, link, meter, tag } from "./parts.js";
import { address, shared } from "./places.js";
import { markUnparsed, questionIn } from "./wording.js";

const SHOWN_AT_FIRST = 5;

function example({ text, words, times, calls, call, turn }, filters) {
  const often = `${number(times)} times${calls < times ? ` in ${count(calls, "call")}` : ""}`;
  const all = times > 1 ? link(address("calls", { ...filters, said: text }), "times", often) : element("span", "times", "once");
  return element("li", "", link(address(turnPath(call, turn)), "said", ...markUnparsed(text, words)), all);
}

function examples(title, said, filters) {
  if (!said.length) return "";
  const list = (some) => element("ul", "", ...some.map((one) => example(one, filters)));
  const rest = said.slice(SHOWN_AT_FIRST);
  const more = rest.length ? element("details", "", element("summary", "", `${rest.length} more`), list(rest)) : "";
  return element("section", "", element("h3", "", title), list(said.slice(0, SHOWN_AT_FIRST)), more);
}

function card(prompt, filters) {
  const { domain, frame, act, asks, answers, failures, question, causes, unparsed, parsed } = prompt;
  const title = Object.assign(element("h2", "", question ? questionIn(question) : "Its wording is withheld"), { title: question ?? "" });
  const about = element(
    "div",
    "about",
    element("p", "faint", [domain, frame, [act, asks].filter(Boolean).join(" ")].filter(Boolean).join(" · ")),
    title,
    element("p", "rate", element("b", "", percent(failures / answers)), ` failed: ${number(failures)} of ${count(answers, "answer")}`),
    meter(failures / answers, "bad"),
    element("p", "tags", ...Object.entries(causes).map(([cause, times]) => tag(`${spellName(cause)} ${number(times)}`))),
  );
  const said = element(
    "div",
    "answers",
    examples("What did not parse", unparsed, { ...filters, domain, frame, act, asks }),
    examples("What parsed, but was doubted or of no use", parsed, { ...filters, domain, frame, act, asks }),
    unparsed.length + parsed.length ? "" : element("p", "faint", "The failed answers had no words, or are withheld."),
  );
  return element("article", "panel prompt", about, said);
}

export async function promptsView({ query }) {
  const { prompts } = await get("prompts", query);
  const cards = prompts.map((prompt) => card(prompt, shared(query)));
  const lead = element("p", "lead faint", "The prompts where callers fail, most failures first.");
  return { title: "Prompts", content: cards.length ? [lead, ...cards] : [empty("No answer failed in these calls.")] };
}
