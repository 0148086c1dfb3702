// Leads a reader from their name to the shelf, through a story's pages, and on to the questions and the summary.

import { byId, element } from "./elements.js";
import { practise } from "./practice.js";
import { askQuestions } from "./questions.js";
import { enter, notify, onClick, tell } from "./screen.js";
import { showPage } from "./story.js";
import { askSummary } from "./summary.js";
import { Tutor } from "./tutor.js";

const tutor = new Tutor(notify);
let reader;

byId("name-form").onsubmit = async (event) => {
  event.preventDefault();
  try {
    const name = byId("name").value.trim();
    reader = { name, ...(await tutor.run("greet", { name })) };
    byId("reader").textContent = reader.name;
    showShelf();
  } catch (error) {
    notify(error.message);
  }
};

onClick("home", showShelf);
onClick("reader", () => location.reload());
addEventListener("pagehide", () => tutor.close());

function showShelf() {
  enter("shelf", tutor);
  byId("title").textContent = "";
  byId("covers").replaceChildren(...reader.books.map((book, number) => cover(Object.assign(book, { number }))));
  tell(`Hello, ${reader.name}! Which story shall we read?`);
  // Without the name, which the voice might say wrongly.
  tutor.say(["Hello!", "Which story shall we read?"]).catch(() => {});
}

function cover(book) {
  const picture = Object.assign(element("img"), { alt: "", src: "bird.svg" });
  if (book.cover !== null) tutor.picture(book.number, book.cover).then((address) => (picture.src = address), () => {});
  const button = element("button", "cover card", picture, element("span", "", book.title));
  button.onclick = () => openBook(book, book.bookmark);
  if (!book.bookmark) return element("div", "book", button);
  button.append(element("span", "small", `Go on from page ${book.bookmark + 1}`));
  const again = Object.assign(element("button", "again quiet", "Start again"), { onclick: () => openBook(book, 0) });
  return element("div", "book", button, again);
}

function openBook(book, firstPage) {
  const lesson = { tutor, name: reader.name, book };
  const summarise = () => askSummary(lesson, book.pages - 1, showShelf);
  const finish = () => (book.choices.length ? askQuestions(lesson, summarise) : summarise());
  const mark = (page) => {
    book.bookmark = page;
    tutor.run("bookmark", { name: reader.name, book: book.number, page }).catch(() => {});
  };
  const turnTo = (page) => {
    mark(page);
    const turnOn = () => goOnTo(page + 1);
    const practiseWords = (words, isPageRead) => practise(lesson, page, words, isPageRead ? turnOn : () => turnTo(page));
    showPage(lesson, page, { turnTo, turnOn, practise: practiseWords });
  };
  const goOnTo = (page) => {
    if (!book.part_ends.includes(page)) return turnTo(page);
    // A book that was finished opens at its first page.
    mark(page % book.pages);
    return page === book.pages ? finish() : askSummary(lesson, page - 1, () => turnTo(page));
  };
  byId("title").textContent = book.title;
  turnTo(firstPage);
}
