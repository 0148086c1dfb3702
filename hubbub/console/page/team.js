// Who may sign in, and the record of who corrected, exported or deleted what.

import { callPath, get, put, turnPath } from "./api.js";
import { element } from "./elements.js";
import { moment } from "./format.js";
import { button, link, notify, tag } from "./parts.js";
import { address } from "./places.js";

function signIns(members, reload) {
  const name = Object.assign(element("input"), { name: "name", required: true, autocomplete: "off" });
  const form = element("form", "actions", element("label", "", "Name", name), element("button", "main", "Add a sign-in"));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const { token } = await put("team/add", { name: name.value });
    const field = Object.assign(element("input", "token"), { value: token, readOnly: true });
    await reload(element("label", "", `The token for ${name.value}. Pass it on now: it is not shown again.`, field));
    field.focus();
    field.select();
  };

  async function revoke(member) {
    if (!confirm(`Revoke the sign-in of ${member.name}? Their token stops working at once.`)) return;
    await put("team/revoke", { name: member.name });
    await reload();
    document.querySelector(".sign-ins [name=name]")?.focus();
    notify(`${member.name} can no longer sign in.`);
  }

  function row(member) {
    const revoking = Object.assign(button("revoke", () => revoke(member), "Revoke"), { ariaLabel: `Revoke ${member.name}` });
    return element("li", "", element("b", "", member.name), element("span", "faint", moment(member.time)), member.revoked ? tag("Revoked") : revoking);
  }

  return [element("h2", "", "Sign-ins"), element("ul", "", ...members.map(row)), form];
}

function deed({ time, who, action, what, call, turn }) {
  const place = call && (turn === null ? link(address(callPath(call)), "", "the call") : link(address(turnPath(call, turn)), "", `turn ${turn} of call ${call.slice(0, 8)}`));
  const sentence = element("span", "deed", element("b", "", who), ` ${action} ${what}`, ...(place ? [": ", place] : []));
  return element("li", "", sentence, element("span", "faint", moment(time)));
}

function record({ deeds, has_older: hasOlder }, query) {
  const page = Number(query.page ?? 1);
  const step = (to, text) => link(address("team", { ...query, page: to > 1 && to }), "button", text);
  const entries = deeds.length ? element("ol", "", ...deeds.map(deed)) : element("p", "faint", "Nothing was corrected, exported or deleted.");
  const pager = element("div", "actions", page > 1 ? step(page - 1, "Newer") : "", hasOlder ? step(page + 1, "Older") : "");
  return element("section", "panel team record", element("h2", "", "Who did what"), entries, pager);
}

export async function teamView({ query }) {
  const content = element("div");

  async function load(newToken = "") {
    const team = await get("team", query);
    const lead = element("p", "lead faint", "You are signed in as ", element("b", "you", team.you), ".");
    const managed = team.members ? element("section", "panel team sign-ins", ...signIns(team.members, load), newToken) : "";
    content.replaceChildren(lead, managed, record(team, query));
  }

  await load();
  return { title: "Team", content: [content] };
}
