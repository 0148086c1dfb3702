// Shows the view that the address names. A view is {title, content, keys, enter, leave}.

import { actionsView } from "./actions.js";
import { Refused, dropToken, get, hasToken, keepToken, takeTokenFromAddress } from "./api.js";
import { conversationView } from "./conversation.js";
import { byId } from "./elements.js";
import { listView } from "./list.js";
import { metricsView } from "./metrics.js";
import { missesView } from "./misses.js";
import { empty, notify } from "./parts.js";
import { address, here, shared } from "./places.js";
import { promptsView } from "./prompts.js";

const VIEWS = new Map(Object.entries({ calls: listView, metrics: metricsView, prompts: promptsView, misses: missesView, actions: actionsView }));
const TYPING_PAUSE_MS = 250;
const filters = byId("filters");
let shown = {};
let latest = 0;
let domains, typingTimer;

async function show() {
  const mine = ++latest;
  byId("view").ariaBusy = "true";
  let view;
  try {
    const place = here();
    domains ??= (await get("domains")).domains;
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
  byId("view").replaceChildren(...view.content);
  byId("view").ariaBusy = "false";
  scrollTo(0, 0);
  view.enter?.();
}

function showControls({ view, id, query }) {
  document.body.classList.remove("signed-out");
  byId("sign-in").hidden = true;
  filters.hidden = Boolean(id);
  for (const tab of byId("tabs").children) {
    tab.ariaCurrent = tab.dataset.view === view ? "page" : null;
    if (!id) tab.href = address(tab.dataset.view, shared(query));
  }
  const names = new Set([...domains, ...(query.domain ? [query.domain] : [])]);
  filters.elements.domain.replaceChildren(new Option("All domains", ""), ...[...names].map((name) => new Option(name, name)));
  for (const field of filters.elements) {
    // What is being typed may be ahead of the address.
    if (!(typingTimer && field === document.activeElement)) field.value = query[field.name] ?? "";
    field.parentElement.hidden = (field.parentElement.dataset.views ?? view) !== view;
  }
}

function askForToken(why) {
  dropToken();
  domains = undefined;
  replaceView({ title: "Sign in", content: [] });
  document.body.classList.add("signed-out");
  filters.hidden = true;
  byId("sign-in").hidden = false;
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
filters.onsubmit = (event) => event.preventDefault();

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  keepToken(byId("token").value.trim());
  byId("token").value = "";
  show();
};
byId("sign-out").onclick = () => {
  latest++;
  askForToken("");
};
byId("show-keys").onclick = () => byId("keys").showModal();
byId("keys").querySelector("button").onclick = () => byId("keys").close();

addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || byId("keys").open) return;
  if (event.target.matches("input, select, textarea")) return event.key === "Escape" && event.target.blur();
  const keys = { "?": byId("show-keys").onclick, "/": () => filters.elements.search.focus(), ...shown.keys };
  const action = keys[event.key] ?? keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action(event);
});

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  if (event.reason instanceof Refused) askForToken("The token has changed.");
  else notify(event.reason.message, true);
});
addEventListener("hashchange", show);
takeTokenFromAddress();
show();
