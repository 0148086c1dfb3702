// Leads a reader from their name to the shelf, through a story's pages, and on to the questions and the summary.

import { byId, element } from "./elements.js";
import { practise } from "./practice.js";
import { askQuestions } from "./questions.js";
import { enter, notify, onClick, reporting, tell } from "./screen.js";
import { showPage } from "./story.js";
import { askSummary } from "./summary.js";
import { showTeacher } from "./teacher.js";
import { Tutor } from "./tutor.js";

const tutor = new Tutor(notify);
let reader;

byId("name-form").onsubmit = reporting(async (event) => {
  event.preventDefault();
  const name = byId("name").value.trim();
  reader = { name, ...(await tutor.run("greet", { name })) };
  byId("reader").textContent = reader.name;
  showShelf();
});

onClick("home", returnToShelf);
onClick("reader", () => location.reload());
onClick("for-teachers", () => showTeacher(tutor));
addEventListener("pagehide", () => tutor.close());

function signOut() {
  enter("welcome", tutor);
  byId("top").hidden = true;
  byId("reader").textContent = byId("name").value = "";
  notify("This name was taken off the list of readers, so nothing more is kept under it. Ask a grown-up.");
}

// A teacher may have changed the shelf meanwhile, or deleted the reader.
async function returnToShelf() {
  const left = showShelf();
  const { books, problem } = await tutor.run("covers", { name: reader.name }).catch(() => reader);
  if (left.aborted) return;
  if (problem) return signOut();
  const outline = (shelf) => JSON.stringify(shelf.map((book) => ({ ...book, bookmark: 0 })));
  if (outline(books) === outline(reader.books)) return;
  reader.books = books;
  showShelf();
}

function showShelf() {
  const left = enter("shelf", tutor);
  byId("title").textContent = "";
  byId("covers").replaceChildren(...reader.books.map(cover));
  tell(`Hello, ${reader.name}! Which story shall we read?`);
  // Without the name, which the voice might say wrongly.
  tutor.say(["Hello!", "Which story shall we read?"]).catch(() => {});
  return left;
}

function cover(book) {
  const picture = Object.assign(element("img"), { alt: "", src: "bird.svg" });
  // Only covers in sight are fetched, so that a story's pictures do not wait behind a long shelf's.
  const watcher = new IntersectionObserver((changes) => {
    if (!changes.some((change) => change.isIntersecting)) return;
    watcher.disconnect();
    tutor.picture(book.number).then((address) => (picture.src = address), () => {});
  });
  if (book.cover !== null) watcher.observe(picture);
  const button = element("button", "cover card", picture, element("span", "", book.title));
  button.onclick = () => openBook(book, book.bookmark);
  if (!book.bookmark) return element("div", "book", button);
  button.append(element("span", "small", `Go on from page ${book.bookmark + 1}`));
  const again = Object.assign(element("button", "again quiet", "Start again"), { onclick: () => openBook(book, 0) });
  return element("div", "book", button, again);
}

function openBook(book, firstPage) {
  const lesson = { tutor, name: reader.name, book };
  const summarise = () => askSummary(lesson, book.pages - 1, returnToShelf);
  const finish = () => (book.choices.length ? askQuestions(lesson, summarise) : summarise());
  const mark = (page) => {
    book.bookmark = page;
    tutor.run("bookmark", { name: reader.name, book: book.number, page }).then((kept) => kept?.problem && signOut(), () => {});
  };
  const turnTo = (page) => {
    mark(page);
    const turnOn = () => goOnTo(page + 1);
    const practiseWords = (words, isPageRead) => practise(lesson, page, words, isPageRead ? turnOn : () => turnTo(page));
    showPage(lesson, page, { turnTo, turnOn, signOut, practise: practiseWords });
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
