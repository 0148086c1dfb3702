// Exports the calls that the list's filters find. The browser saves the file as it comes.

import { Refused, put, zone } from "./api.js";
import { byId } from "./elements.js";
import { count } from "./format.js";
import { link, notify } from "./parts.js";

const dialog = byId("export");
const form = dialog.querySelector("form");
const trouble = dialog.querySelector(".trouble");
dialog.querySelector(".quiet").onclick = () => dialog.close();

export function offerExport(query, total) {
  byId("export-title").textContent = `Export ${count(total, "call")}`;
  trouble.textContent = "";
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      const { path, calls } = await put("exports", { ...query, zone, ...Object.fromEntries(new FormData(form)) });
      Object.assign(link(`.${path}`), { download: "" }).click();
      dialog.close();
      notify(`Downloading ${count(calls, "call")}.`);
    } catch (error) {
      trouble.textContent = error.message;
      if (!(error instanceof Refused)) return;
      dialog.close();
      throw error;
    }
  };
  dialog.showModal();
}
