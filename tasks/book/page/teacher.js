// The teacher's screens: the shelf as a list, and a new story as children will get it, before it is added.

import { byId, element } from "./elements.js";
import { enter, label, notify, onClick, reporting } from "./screen.js";
import { addressOf, prepare, send } from "./upload.js";

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const paragraph = (text, className = "") => element("p", className, text);
const password = () => ({ password: byId("password").value });

export async function showTeacher(tutor, news = "") {
  const shelf = await tutor.run("catalogue", password());
  enter("teacher", tutor);
  byId("top").hidden = true;
  byId("password-form").hidden = !shelf.locked;
  byId("fixed").hidden = !shelf.fixed;
  byId("adding").hidden = shelf.locked || shelf.fixed;
  byId("catalogue").replaceChildren(...shelf.books.map((book) => listed(tutor, book, !shelf.fixed)));
  byId("shelf-news").textContent = news;
  if (shelf.locked && byId("password").value) notify("That is not the password.");
  if (shelf.locked) byId("password").select();
  byId("password-form").onsubmit = reporting((event) => {
    event.preventDefault();
    return showTeacher(tutor);
  });
  byId("files").onchange = reporting(() => upload(tutor));
  // Loading the page anew forgets the password, and the pictures of books that have changed.
  onClick("leave-teacher", () => location.reload());
}

function listed(tutor, book, isRemovable) {
  const item = element("li", "", element("span", "", book.title, " ", element("span", "small", counted(book.pages, "page"))));
  if (!isRemovable) return item;
  const remove = element("button", "quiet", "Take off");
  remove.setAttribute("aria-label", `Take off ${book.title}`);
  remove.onclick = reporting(async () => {
    if (!confirm(`Take “${book.title}” off the shelf? The children's readings of it are kept.`)) return;
    await tutor.run("unshelve", { ...password(), book: book.number });
    await showTeacher(tutor, `“${book.title}” is off the shelf.`);
  });
  item.append(remove);
  return item;
}

async function upload(tutor) {
  const chosen = [...byId("files").files];
  if (!chosen.length) return;
  notify("");
  byId("shelf-news").textContent = `Sending ${counted(chosen.length, "file")}…`;
  Object.assign(byId("sending"), { hidden: false, value: 0 });
  byId("catalogue").inert = byId("files").disabled = true;
  try {
    const files = await prepare(chosen);
    await tutor.run("begin_upload", password());
    await send(tutor, files, (share) => (byId("sending").value = share));
    showPreview(tutor, await tutor.run("preview"), files);
  } finally {
    byId("sending").hidden = true;
    byId("catalogue").inert = byId("files").disabled = false;
    // Emptied, so that choosing the same file after mending it counts as a change.
    byId("shelf-news").textContent = byId("files").value = "";
    byId("files").focus();
  }
}

function showPreview(tutor, book, files) {
  byId("preview").querySelector("h1").textContent = book.title;
  enter("preview", tutor);
  byId("top").hidden = true;
  const extent = `${counted(book.pages.length, "page")} and ${counted(book.questions.length, "question")}.`;
  byId("extent").textContent = `${extent} ${book.replaces ? "The shelf has an earlier edition." : "It is not on the shelf yet."}`;
  const shrunk = files.filter((file) => file.shrunk).map(({ name }) => `${name} is made smaller, to suit a screen`);
  byId("remarks").replaceChildren(...remarks([...book.remarks, ...shrunk]));
  byId("proof").replaceChildren(...proof(book, files));
  label("shelve", "tick", book.replaces ? "Replace the earlier edition" : "Add to the shelf");
  onClick("cancel-preview", () => showTeacher(tutor));
  onClick("shelve", async () => {
    byId("preview").inert = true;
    try {
      await tutor.run("shelve", password());
      await showTeacher(tutor, `“${book.title}” is on the shelf.`);
    } finally {
      byId("preview").inert = false;
    }
  });
}

function remarks(lines) {
  if (!lines.length) return [paragraph("Nothing was left out.")];
  return [element("h2", "", "Please check"), element("ul", "", ...lines.map((line) => element("li", "", line)))];
}

function proof(book, files) {
  const picture = ([name, description]) => {
    const image = Object.assign(element("img"), { alt: description || name });
    addressOf(files.find((file) => file.name === name).content).then((address) => (image.src = address));
    return image;
  };
  const part = (heading, ...content) => (content.length ? [element("div", "", element("h2", "", heading), ...content)] : []);
  const page = ({ pictures, paragraphs }, index) =>
    part(`Page ${index + 1}`, ...pictures.map(picture), ...paragraphs.map((text) => paragraph(text)));
  const question = ({ text, answers, wrong }) => [
    paragraph(text),
    paragraph(`Right: ${answers.join("; ")}.${wrong.length ? ` Wrong: ${wrong.join("; ")}.` : ""}`, "small"),
  ];
  return [
    ...part("Cover", ...(book.cover ? [picture(book.cover)] : [])),
    ...book.pages.flatMap(page),
    ...part("Questions", ...book.questions.flatMap(question)),
    ...part("Credits, shown but not read", ...book.credits.map((credit) => paragraph(credit))),
  ];
}
