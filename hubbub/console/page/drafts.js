// Corrections that the server does not have yet, by their turns' paths. They outlast the page, and a new sign-in.
// A draft is {text, was}, and `was` is the transcript that it is meant to replace.

import { byId, element } from "./elements.js";
import { button, link } from "./parts.js";
import { address } from "./places.js";

const PREFIX = "hubbub-console-draft:";

export const draftOf = (path) => JSON.parse(localStorage.getItem(PREFIX + path));
export const draftPaths = () => Object.keys(localStorage).filter((name) => name.startsWith(PREFIX)).map((name) => name.slice(PREFIX.length));

export function keepDraft(path, draft) {
  localStorage.setItem(PREFIX + path, JSON.stringify(draft));
  return draft;
}

export function dropDraft(path) {
  localStorage.removeItem(PREFIX + path);
  showDrafts();
}

function reminder(path) {
  const [, id, , turn] = path.split("/");
  const discard = Object.assign(button("quiet", () => dropDraft(path), "Discard"), { ariaLabel: `Discard the correction of turn ${turn}` });
  return element("span", "", link(address(path), "", `turn ${turn} of ${id.slice(0, 8)}`), discard);
}

// Links to each draft but the one that is on the screen.
export function showDrafts() {
  const onScreen = document.querySelector(".corrector")?.dataset.path;
  const others = draftPaths().filter((path) => path !== onScreen).sort();
  byId("drafts").replaceChildren(...(others.length ? ["Not saved:", ...others.map(reminder)] : []));
}
