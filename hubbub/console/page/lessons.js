// The forms that make a missed turn an example, or a way of asking a topic.

import { put, turnPath } from "./api.js";
import { element } from "./elements.js";
import { button, key, notify } from "./parts.js";

const MARK = /\[([^\][]*)\](?:\([^()]*\)|\{[^{}]*\})/g;
let lists = 0;

const input = (name, required = true) => Object.assign(element("input"), { name, required, autocomplete: "off", spellcheck: false });

// A field that offers some names, and takes any other.
function choice(label, field, names) {
  const list = Object.assign(element("datalist"), { id: `names-${++lists}` });
  field.setAttribute("list", list.id);
  field.onfocus = () => list.replaceChildren(...names().map((name) => new Option(name)));
  return element("label", "", label, field, list);
}

// Marks the selected words, or the word at the caret. A mark that they touch is replaced, or with no `slot` removed.
function mark(field, slot) {
  const text = field.value;
  let [start, end] = [field.selectionStart, field.selectionEnd];
  if (start < end) {
    start += text.slice(start, end).search(/\S|$/);
    end = start + text.slice(start, end).trimEnd().length;
  }
  start = text.slice(0, start).search(/[\p{L}\p{N}']*$/u);
  end += text.slice(end).search(/[^\p{L}\p{N}']|$/u);
  for (const { index, 0: found } of text.matchAll(MARK)) {
    const touches = start === end ? index <= start && start <= index + found.length : index < end && start < index + found.length;
    if (touches) [start, end] = [Math.min(start, index), Math.max(end, index + found.length)];
  }
  const words = text.slice(start, end).replace(MARK, "$1");
  if (words) field.setRangeText(slot ? `[${words}](${slot})` : words, start, end, "end");
  field.focus();
}

function exampleForm({ intents, slots }) {
  const [written, intent] = [input("written"), input("intent", false)];
  const chips = slots.map((slot) => Object.assign(button("chip", () => mark(written, slot), slot), { title: `Mark the selected words as ${slot}` }));
  const form = element(
    "form",
    "",
    element("label", "whole", element("span", "", "As an example ", key("E")), written),
    element("p", "whole tags", element("span", "faint", "Mark as"), ...chips, button("chip quiet", () => mark(written), "no value")),
    choice("Intent", intent, () => intents),
    element("button", "", "Add the example"),
  );
  return {
    form,
    route: "example",
    show: ({ example }) => ([written.value, intent.value] = [example.written, example.intent]),
    added: () => intents.includes(intent.value) || intents.push(intent.value),
  };
}

function questionForm({ topics }) {
  const [topic, answer, known, submit] = [input("topic"), input("answer"), element("p", "whole faint"), element("button")];
  const ofNewTopic = element("label", "whole", "The new topic's answer", answer);
  const form = element("form", "", choice(element("span", "", "As a way of asking about ", key("T")), topic, () => topics.map(({ name }) => name)), ofNewTopic, submit, known);
  let isTyped = false;

  function showAnswer() {
    const found = topics.find(({ name }) => name.toLowerCase() === topic.value.trim().toLowerCase());
    ofNewTopic.hidden = answer.disabled = Boolean(found);
    known.textContent = found ? `Its answer: ${found.answer}` : "";
    submit.textContent = found ? "Add to the topic" : "Add the topic";
  }

  topic.oninput = () => {
    isTyped = true;
    showAnswer();
  };
  return {
    form,
    route: "question",
    show(wording) {
      // The turns of a group mean much the same, so the reviewer's own choice holds for the next.
      if (!isTyped) topic.value = wording.topic ?? "";
      showAnswer();
    },
    added() {
      if (!answer.disabled) topics.push({ name: topic.value.trim(), answer: answer.value });
      answer.value = "";
    },
  };
}

export function lessonForms(taught, onadded) {
  const kinds = [taught.examples_file && exampleForm(taught), taught.answers_file && questionForm(taught)].filter(Boolean);
  const trouble = Object.assign(element("p", "bad"), { role: "alert" });
  const content = element("div", "lessons", ...kinds.map(({ form }) => form), trouble);
  let shown;
  for (const { form, route, added } of kinds) {
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (content.ariaBusy === "true") return;
      const wording = shown;
      content.ariaBusy = "true";
      try {
        const { file } = await put(`${turnPath(wording.call, wording.turn)}/${route}`, Object.fromEntries(new FormData(form)));
        notify(`Added to ${file}.`);
        added();
        onadded(wording);
      } catch (error) {
        trouble.textContent = error.message;
      }
      content.ariaBusy = "false";
    };
  }
  return {
    content,
    show(wording) {
      if (wording === shown) return;
      shown = wording;
      trouble.textContent = "";
      for (const kind of kinds) kind.show(wording);
    },
  };
}
