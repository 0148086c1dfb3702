// The actions that are unsettled, with what a person can do about each.

import { callPath, get, put } from "./api.js";
import { element } from "./elements.js";
import { count, moment } from "./format.js";
import { button, empty, link, notify, tag } from "./parts.js";
import { address } from "./places.js";

const MEANINGS = {
  pending: "It is still being tried.",
  stuck: "It is no longer being tried.",
  refused: "It was refused, and the caller does not know.",
  failed: "It failed, and the caller does not know.",
};

function card(action) {
  const { key, status, time, domain, call, caller, verb, kind, follows, reference, state, tries, problem } = action;
  const decide = (label, outcome, notice) =>
    button("", async () => {
      await put(`actions/${encodeURIComponent(key)}`, { outcome });
      notify(notice);
      dispatchEvent(new HashChangeEvent("hashchange"));
    }, label);
  const about = element(
    "div",
    "about",
    element("p", "faint", [moment(time), domain, caller].filter(Boolean).join(" · "), " · ", link(address(callPath(call)), "", "the call")),
    element("h2", "", `${follows ? "After" : "To"} ${verb} ${kind} ${reference}`),
    element("p", "", Object.entries(state).map(([slot, value]) => `${slot}: ${value}`).join(", ")),
    element("p", "tags", tag(status, status === "pending" ? "warn" : "bad"), tag(`sent ${count(tries, "time")}`), action.may_have_arrived ? tag("may have arrived") : ""),
  );
  const choices = element(
    "div",
    "about",
    element("p", "", MEANINGS[status]),
    element("p", "faint", problem ?? ""),
    element("p", "faint", `Its key is ${key}`),
    element(
      "p",
      "tags",
      decide("Try again", "retry", "A running system will try it again."),
      decide("It was done", "done", "Settled as done."),
      decide("Drop it", "dropped", "Dropped."),
    ),
  );
  return element("article", "panel prompt", about, choices);
}

export async function actionsView({ query }) {
  const { actions } = await get("actions", query);
  const lead = element("p", "lead faint", "What callers agreed to and is not known to be done, oldest first.");
  return { title: "Actions", content: actions.length ? [lead, ...actions.map(card)] : [empty("No action is unsettled.")] };
}
