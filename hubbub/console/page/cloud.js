// The lattice's words in a stretch of time, sized by posterior. Any number of them may be picked.

import { element } from "./elements.js";
import { percent } from "./format.js";
import { button } from "./parts.js";

// A word is offered if its posterior is within this many powers of ten of the likeliest word's.
const BEAM = 5;
const LEAST_TOLD = 0.01;
const MOST_IN_A_COLUMN = 24;
const [SMALLEST_REM, LARGEST_REM] = [0.8, 2.3];

const overlap = (a, b) => Math.min(a.end, b.end) - Math.max(a.start, b.start);
const mostlyShared = (a, b) => overlap(a, b) > 0.5 * Math.min(a.end - a.start, b.end - b.start);

// For each of the stretch's words, the rivals that overlap it most: likeliest first, and each text once.
function columnsOf(lattice, places, stretch) {
  const active = lattice.filter((word) => mostlyShared(word, stretch)).sort((a, b) => b.posterior - a.posterior);
  const columns = places.map(() => new Map());
  for (const word of active) {
    const weight = 1 + Math.log10(word.posterior / active[0].posterior) / BEAM;
    const shares = places.map((place) => overlap(word, place));
    const column = columns[shares.indexOf(Math.max(...shares))];
    if (weight >= 0 && column.size < MOST_IN_A_COLUMN && !column.has(word.word)) column.set(word.word, { ...word, weight });
  }
  return columns.map((column) => [...column.values()]);
}

export class Cloud {
  #buttons = new Map();
  #picked = new Set();
  #changed;
  element = element("div", "cloud");

  // `places` are the words that were opened, and `stretch` their time with the pauses around them.
  constructor(lattice, places, stretch, changed) {
    this.#changed = changed;
    columnsOf(lattice, places, stretch).forEach((words, at) => {
      // The likeliest stand in the middle, as in a tag cloud.
      const around = [];
      words.forEach((word, rank) => around[rank % 2 ? "push" : "unshift"](this.#offer(word, places[at])));
      if (words.length) this.element.append(element("div", "", ...around));
    });
    if (!this.#buttons.size) this.element.append(element("p", "faint", "The decoders had no words here. Widen the stretch, or type."));
  }

  get words() {
    return [...this.#picked].sort((a, b) => a.start + a.end - b.start - b.end).map(({ word }) => word);
  }

  // On the likeliest word that is not there already.
  focus() {
    const ranked = [...this.#buttons].sort(([a], [b]) => b.posterior - a.posterior).map(([, offered]) => offered);
    (ranked.find((offered) => !offered.matches(".standing")) ?? ranked[0])?.focus({ preventScroll: true });
  }

  #offer(word, place) {
    const offered = button(word.word === place.word ? "standing" : "", () => this.#toggle(word), word.word);
    const chance = word.posterior < 0.001 ? "under 0.1%" : percent(word.posterior);
    Object.assign(offered, { title: `Posterior ${chance}`, ariaPressed: false });
    if (word.posterior >= LEAST_TOLD) offered.dataset.posterior = chance;
    offered.style.fontSize = `${SMALLEST_REM + (LARGEST_REM - SMALLEST_REM) * word.weight ** 2.5}rem`;
    offered.style.setProperty("--weight", `${100 * word.weight}%`);
    this.#buttons.set(word, offered);
    return offered;
  }

  // Two words cannot have been said at once, so one puts out the other.
  #toggle(word) {
    if (!this.#picked.delete(word)) this.#picked = new Set([...this.#picked].filter((other) => !mostlyShared(word, other))).add(word);
    for (const [one, offered] of this.#buttons) offered.ariaPressed = this.#picked.has(one);
    this.#changed();
  }
}
