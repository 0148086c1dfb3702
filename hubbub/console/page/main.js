// Shows the view that the address names. A view is {title, content, summary, keys, resumeTyping, enter, leave}.

import { actionsView } from "./actions.js";
import { Refused, dropToken, get, hasToken, keepToken, onSignOutElsewhere, signOutEveryTab, takeTokenFromAddress } from "./api.js";
import { conversationView } from "./conversation.js";
import { draftPaths, dropDraft, showDrafts } from "./drafts.js";
import { byId, element } from "./elements.js";
import { count } from "./format.js";
import { listView } from "./list.js";
import { metricsView } from "./metrics.js";
import { missesView } from "./misses.js";
import { empty, notify } from "./parts.js";
import { address, here, shared } from "./places.js";
import { promptsView } from "./prompts.js";
import { teamView } from "./team.js";

const VIEWS = new Map(Object.entries({ calls: listView, metrics: metricsView, prompts: promptsView, misses: missesView, actions: actionsView, team: teamView }));
const TYPING_PAUSE_MS = 250;
const filters = byId("filters");
const signIn = byId("sign-in");
let shown = {};
let latest = 0;
let typingTimer;

async function show() {
  const mine = ++latest;
  byId("view").ariaBusy = "true";
  let view;
  try {
    const place = here();
    await showDomains();
    if (mine !== latest) return;
    showControls(place);
    view = await (place.id ? conversationView : (VIEWS.get(place.view) ?? listView))(place);
  } catch (error) {
    if (error instanceof Refused) return askForToken(hasToken() ? error.message : "");
    view = { title: "Not shown", content: [empty(error.message)] };
  }
  if (mine === latest) replaceView(view);
}

function replaceView(view) {
  shown.leave?.();
  shown = view;
  document.title = `${view.title} · Hubbub console`;
  const main = byId("view");
  main.replaceChildren(...view.content);
  if (!main.querySelector("h1")) main.prepend(element("h1", "unseen", view.title));
  main.ariaBusy = "false";
  scrollTo(0, 0);
  // What had the focus may be gone, and a screen reader would not notice the new view.
  if (filters.contains(document.activeElement)) byId("found").textContent = view.summary ?? "";
  else main.focus({ preventScroll: true });
  view.enter?.();
  showDrafts();
}

// Domains come and go with their calls.
async function showDomains() {
  const { domains } = await get("domains");
  const { domain } = filters.elements;
  const names = [...new Set(["", ...domains, here().query.domain ?? ""])];
  if (names.join("\n") === [...domain.options].map(({ value }) => value).join("\n") && domain.length) return;
  const chosen = domain.value;
  domain.replaceChildren(...names.map((name) => new Option(name || "All domains", name, false, name === chosen)));
}

function showControls({ view, id, query }) {
  document.body.classList.remove("signed-out");
  filters.hidden = Boolean(id);
  for (const tab of byId("tabs").children) {
    tab.ariaCurrent = tab.dataset.view === view ? "page" : null;
    if (!id) tab.href = address(tab.dataset.view, shared(query));
  }
  for (const field of filters.elements) {
    // What is being typed may be ahead of the address.
    if (!(typingTimer && field === document.activeElement)) field.value = query[field.name] ?? "";
    field.parentElement.hidden = !(field.parentElement.dataset.views ?? view).split(" ").includes(view);
  }
}

function askForToken(why) {
  dropToken();
  document.body.classList.add("signed-out");
  replaceView({ title: "Sign in", content: [signIn] });
  filters.hidden = true;
  signIn.hidden = false;
  byId("refused").textContent = why;
  byId("token").focus();
}

function applyFilters() {
  clearTimeout(typingTimer);
  typingTimer = undefined;
  const { view, id, query } = here();
  if (!id) location.replace(address(view, { ...query, page: "", ...Object.fromEntries(new FormData(filters)) }));
}

filters.oninput = () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(applyFilters, TYPING_PAUSE_MS);
};
filters.onchange = applyFilters;
filters.elements.domain.onfocus = showDomains;
filters.onsubmit = (event) => event.preventDefault();

signIn.onsubmit = (event) => {
  event.preventDefault();
  keepToken(byId("token").value.trim());
  byId("token").value = "";
  show();
};
byId("sign-out").onclick = () => {
  // Drafts hold callers' words, which the next person at this browser is not to find.
  const unsaved = draftPaths();
  if (unsaved.length && !confirm(`Sign out, and discard ${count(unsaved.length, "unsaved correction")}?`)) return;
  unsaved.forEach(dropDraft);
  signOutEveryTab();
  show();
};
onSignOutElsewhere(show);
byId("show-keys").onclick = () => byId("keys").showModal();
byId("keys").querySelector("button").onclick = () => byId("keys").close();

addEventListener("keydown", (event) => {
  // Held down, it would save again over a correction that has only just been shown.
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (event.target.matches("input, select, textarea")) return event.key === "Escape" && event.target.blur();
  // While a transcript is being typed, a letter belongs to it wherever the focus has gone.
  if (/^\S$/.test(event.key) && shown.resumeTyping?.()) return;
  const keys = { "?": byId("show-keys").onclick, "/": () => filters.elements.search.focus(), ...shown.keys };
  const action = keys[event.key] ?? keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action(event);
});

// The second half of a double click would press whatever has taken the button's place, such as the next turn's.
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest("button:not(.widen)")) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  if (event.reason instanceof Refused) askForToken("The token has changed or been revoked, so that was not done.");
  else notify(event.reason.message, true);
});
addEventListener("hashchange", show);
takeTokenFromAddress();
show();
