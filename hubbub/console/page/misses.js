// What was not understood or not answered, grouped by meaning.

import { get, turnPath } from "./api.js";
import { element, spellName } from "./elements.js";
import { count, number } from "./format.js";
import { lessonForms } from "./lessons.js";
import { button, empty, link, tag } from "./parts.js";
import { address } from "./places.js";
import { questionIn } from "./wording.js";

const FAILURES = { unanswered: "No answer", no_use: "Of no use", unexplained: "Understood in part" };
const picks = () => [...document.querySelectorAll(".missed .pick")];

function row(wording, onpick) {
  const { text, times, failure, question, call, turn } = wording;
  const about = element(
    "p",
    "faint",
    tag(FAILURES[failure] ?? spellName(failure), failure === "not_understood" ? "bad" : "warn"),
    question ? ` at “${questionIn(question)}” ` : " ",
    link(address(turnPath(call, turn)), "", times > 1 ? "Latest call" : "The call"),
  );
  const made = element("li", "", button("pick", () => onpick(made), text), element("span", "times", times > 1 ? `${number(times)} times` : "once"), about);
  return Object.assign(made, { wording });
}

function card(group, taught) {
  const forms = taught?.name === group.domain ? lessonForms(taught, dropPicked) : null;
  const list = element("ul", "", ...group.wordings.map((wording) => row(wording, pick)));
  const title = element("h2");
  const more = group.more ? element("p", "faint", `and ${count(group.more, "more wording")}`) : "";
  const made = element("article", "panel missed", element("div", "wordings", title, list, more), forms?.content ?? "");
  let picked;

  function pick(item) {
    picked = item;
    if (!forms) return;
    for (const other of list.children) other.firstChild.ariaPressed = String(other === item);
    forms.show(item.wording);
  }

  function dropPicked(wording) {
    const item = [...list.children].find((one) => one.wording === wording);
    const at = picks().indexOf(item.firstChild);
    group.times -= wording.times;
    item.remove();
    if (!list.children.length) made.remove();
    else if (item === picked) pick(list.firstChild);
    showTitle();
    if (!picks().length || (group.more && !list.children.length)) return dispatchEvent(new Event("hashchange"));
    goTo(list.firstChild?.firstChild ?? picks()[at] ?? picks().at(-1));
  }

  const showTitle = () => title.replaceChildren(count(group.times, "turn"), element("span", "faint", ` · ${group.domain}`));
  showTitle();
  pick(list.firstChild);
  return made;
}

function goTo(pick) {
  pick?.click();
  pick?.focus();
}

const focusedCard = () => document.activeElement.closest(".missed");

function step(by) {
  const from = document.activeElement.closest(".missed li")?.firstChild ?? focusedCard()?.querySelector("[aria-pressed=true]");
  goTo(from ? picks()[picks().indexOf(from) + by] : picks()[0]);
}

function edit(name) {
  (focusedCard() ?? document).querySelector(`.missed [name=${name}]`)?.focus();
}

export async function missesView({ query }) {
  const { groups, more, taught } = await get("misses", query);
  const files = taught && [taught.examples_file, taught.answers_file].filter(Boolean).join(" or ");
  const how = taught ? [`Pick a turn, and add it to ${taught.name}'s ${files}.`] : ["To teach a domain from here, start ", element("code", "", "hubbub console DOMAIN"), "."];
  const lead = element("p", "lead faint", "What was not understood or not answered, the commonest first. ", ...how);
  const rest = more ? empty(`${count(more, "smaller group")} will come up as these are dealt with.`) : "";
  return {
    title: "Missed",
    content: groups.length ? [lead, ...groups.map((group) => card(group, taught)), rest] : [empty("No missed turn is left in these calls.")],
    keys: { j: () => step(1), k: () => step(-1), e: () => edit("written"), t: () => edit("topic") },
  };
}
