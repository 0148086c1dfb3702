// One page of the story: read aloud by the child or to them, with a word's help a click away.

import { byId, element } from "./elements.js";
import { bare, enter, label, onClick, reporting, showBeats, tell } from "./screen.js";

// The wait after the last word, in case the reader goes back to mend one.
const ENDING_MILLISECONDS = 1500;
// A slip among the last words can leave the cursor short of the end. The reader may also be thinking.
const LAST_WORDS = 3;
const REMINDER_MILLISECONDS = 4000;
const LONGEST_MILLISECONDS = 10 * 60 * 1000;
const MOST_PRACTISED = 5;
// With fewer right than this, a page earns encouragement and not praise.
const PRAISED_SHARE = 0.8;
const PROBLEMS = {
  silence: "I didn't hear any reading. Come close to the microphone, and let's try again.",
  other_text: "I heard something, but I couldn't follow it on this page. Let's try again from the first word.",
};

// The `exits` are `turnTo(page)`, `turnOn()`, `signOut()` and `practise(words, isPageRead)`.
// Each word has its `index`, its `text`, and what is `said` for it.
export const showPage = reporting(async (lesson, number, exits) => {
  const { tutor, book } = lesson;
  const left = enter("story", tutor);
  byId("story").inert = true;
  const page = await tutor.run("open_page", { book: book.number, page: number }).finally(() => {
    byId("story").inert = false;
  });
  if (!left.aborted) new Story(lesson, number, page, left, exits);
});

class Story {
  #tutor;
  #keys;
  #page;
  #left;
  #practise;
  #turnOn;
  #signOut;
  #narration;
  #words = [];
  #activity;
  #asked = new Set();
  #lastAsked = null;
  #timers = {};
  #onward = null;

  constructor({ tutor, name, book }, number, page, left, { turnTo, turnOn, signOut, practise }) {
    this.#tutor = tutor;
    this.#keys = { name, book: book.number, page: number };
    this.#page = page;
    this.#left = left;
    this.#practise = practise;
    this.#turnOn = turnOn;
    this.#signOut = signOut;
    this.#layOut();
    byId("page-number").textContent = `Page ${number + 1} of ${book.pages}`;
    showChapters(book.chapters, number, turnTo);
    byId("back").disabled = number === 0;
    onClick("back", () => turnTo(number - 1));
    onClick("forward", this.#turnOn);
    onClick("narrate", () => this.#narrate());
    onClick("read", () => {
      if (this.#onward) return this.#onward();
      return this.#activity === "reading" ? this.#finish() : this.#read();
    });
    left.onabort = () => this.#stopTimers();
    this.#become("idle");
    tell("Press My turn and read out loud. Tap a word to hear it, and again to sound it out.");
    byId("read").focus({ preventScroll: true });
  }

  #layOut() {
    const paragraph = (words) => element("p", "", ...words.flatMap((word) => [this.#word(word), " "]));
    byId("words").replaceChildren(...this.#page.paragraphs.map(paragraph));
    this.#words[0]?.setAttribute("tabindex", 0);
    byId("words").onkeydown = (event) => this.#moveFocus(event);
    byId("pictures").replaceChildren(...this.#page.pictures.map((description, index) => this.#picture(description, index)));
    scrollTo(0, 0);
  }

  #picture(description, index) {
    const picture = Object.assign(element("img"), { alt: description });
    this.#tutor.picture(this.#keys.book, this.#keys.page, index).then(
      (address) => (picture.src = address),
      () => picture.remove(),
    );
    return picture;
  }

  #word(text) {
    const index = this.#words.length;
    const word = Object.assign(element("button", "word", text), { type: "button", tabIndex: -1 });
    word.onclick = reporting(() => this.#help(index));
    this.#words.push(word);
    return word;
  }

  // The words are one stop for Tab, or the buttons after them would be out of reach.
  #moveFocus(event) {
    const at = this.#words.indexOf(event.target);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: this.#words.length - 1 }[event.key];
    if (!this.#words[to]) return;
    event.preventDefault();
    for (const [index, word] of this.#words.entries()) word.tabIndex = index === to ? 0 : -1;
    this.#words[to].focus();
  }

  #become(activity) {
    this.#activity = byId("story").dataset.activity = activity;
    this.#onward = null;
    this.#stopTimers();
    label("narrate", ...(activity === "narrating" ? ["square", "Stop"] : ["speaker", "Read to me"]));
    label("read", ...(activity === "reading" ? ["tick", "I'm done"] : ["microphone", "My turn"]));
    byId("narrate").disabled = ["starting", "reading", "thinking"].includes(activity);
    if (activity !== "thinking") this.#light(-1);
  }

  #stopTimers() {
    Object.values(this.#timers).forEach(clearTimeout);
  }

  #light(cursor) {
    for (const [index, word] of this.#words.entries()) {
      word.classList.toggle("now", index === cursor);
      word.classList.toggle("passed", index < cursor);
    }
    this.#words[cursor]?.scrollIntoView({ block: "nearest" });
  }

  async #help(index) {
    const word = this.#words[index];
    const text = bare(this.#page.said[index]);
    if (!text) return;
    if (this.#activity === "narrating") this.#become("idle");
    // A word that had to be told comes back for practice, however well it was then repeated.
    if (this.#activity === "reading") this.#asked.add(index);
    const again = this.#lastAsked === index;
    this.#lastAsked = again ? null : index;
    const beats = element("span", "beats");
    word.append(beats);
    try {
      await (again ? this.#tutor.soundOut(text, (...beat) => showBeats(beats, ...beat)) : this.#tutor.say([text]));
    } finally {
      beats.remove();
    }
  }

  async #narrate() {
    if (this.#activity === "narrating") {
      this.#become("idle");
      return this.#tutor.stopSpeaking();
    }
    this.#become("narrating");
    const starts = [0];
    for (const length of this.#page.sentences) starts.push(starts.at(-1) + length);
    const sentences = starts.slice(1).map((end, number) => this.#page.said.slice(starts[number], end).join(" "));
    const narration = (this.#narration = Symbol());
    try {
      await this.#tutor.say(sentences, (sentence, word) => this.#light(starts[sentence] + word));
    } finally {
      if (!this.#left.aborted && this.#narration === narration && this.#activity === "narrating") this.#become("idle");
    }
  }

  async #read() {
    if (this.#activity === "starting" || this.#activity === "thinking") return;
    this.#become("starting");
    this.#asked.clear();
    for (const word of this.#words) word.classList.remove("tricky");
    const giveUp = () => this.#left.aborted || this.#become("idle");
    const handlers = { onCursor: (cursor) => this.#follow(cursor), onLost: giveUp };
    const isOn = await this.#tutor.listen("begin_reading", this.#keys, handlers).catch((error) => {
      giveUp();
      throw error;
    });
    if (!isOn) return;
    this.#become("reading");
    this.#light(0);
    tell("I'm listening. Take your time.");
    this.#timers.longest = setTimeout(reporting(() => this.#finish()), LONGEST_MILLISECONDS);
  }

  #follow(cursor) {
    this.#light(cursor);
    clearTimeout(this.#timers.ending);
    if (cursor === this.#words.length) {
      this.#timers.ending = setTimeout(reporting(() => this.#finish()), ENDING_MILLISECONDS);
    } else if (cursor >= this.#words.length - LAST_WORDS) {
      this.#timers.ending = setTimeout(() => tell("Press I'm done when you have finished."), REMINDER_MILLISECONDS);
    }
  }

  async #finish() {
    this.#become("thinking");
    tell("Let me think…", null, "thinking");
    let outcome;
    try {
      outcome = await this.#tutor.finish("end_reading", this.#keys);
    } finally {
      if (!this.#left.aborted) this.#become("idle");
      if (!this.#left.aborted) tell("");
    }
    if (this.#left.aborted) return;
    if (outcome.problem === "deleted") this.#signOut();
    else if (outcome.problem) tell(PROBLEMS[outcome.problem], this.#tutor, "kind");
    else this.#review(outcome);
  }

  #review({ right, missed, unread }) {
    const tricky = [...new Set([...missed, ...this.#asked])];
    for (const index of tricky) this.#words[index].classList.add("tricky");
    const { paragraphs, said } = this.#page;
    const words = hardest(tricky.map((index) => ({ index, text: bare(paragraphs.flat()[index]), said: bare(said[index]) })));
    const unaided = right.filter((index) => !this.#asked.has(index));
    const share = unaided.length / (right.length + missed.length);
    const last = this.#words[Math.max(0, ...right, ...missed)];
    let opening = share >= PRAISED_SHARE ? "Good reading!" : "That was a hard page. Thank you for trying.";
    if (unread.length) opening = `I heard you read as far as “${bare(last.textContent)}”.`;
    else if (!tricky.length) opening = "Wonderful! You read the whole page.";
    const count = words.length === 1 ? "one word" : `${words.length} words`;
    const advice = words.length ? `Let's practice ${count}.` : unread.length ? "Shall we try the whole page?" : "";
    tell(`${opening} ${advice}`.trim(), this.#tutor, share >= PRAISED_SHARE && !unread.length ? "pleased" : "kind");
    if (words.length) {
      this.#onward = () => this.#practise(words, !unread.length);
      label("read", "right", "Practice");
    } else if (!unread.length) {
      this.#onward = this.#turnOn;
      label("read", "right", "Go on");
    }
    byId("read").focus({ preventScroll: true });
  }
}

function showChapters(chapters, page, turnTo) {
  const list = byId("chapters");
  const starts = chapters[0]?.[0] === 0 ? chapters : [[0, "The beginning"], ...chapters];
  list.replaceChildren(...starts.map(([start, heading]) => new Option(heading, start)));
  list.value = starts.findLast(([start]) => start <= page)[0];
  list.hidden = starts.length < 2;
  list.onchange = () => turnTo(Number(list.value));
}

// Each word once, and of many only the longest, in the story's order.
function hardest(words) {
  const distinct = new Map(words.filter(({ text }) => text).map((word) => [word.text.toLowerCase(), word]));
  const longest = [...distinct.values()].sort((one, other) => other.text.length - one.text.length);
  return longest.slice(0, MOST_PRACTISED).sort((one, other) => one.index - other.index);
}
