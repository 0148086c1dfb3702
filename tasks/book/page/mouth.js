// The shapes of a mouth, the sounds that make each, and how one is drawn.

import { shape } from "./elements.js";

// Half the `width`, and how far it is `open`, are in the face's units. The rest are from 0 to 1.
const REST = { width: 19, open: 0, round: 0, smile: 1, teeth: 0, lowerTeeth: 0, tongue: 0, tip: 0 };
const mouth = (advice, sounds, measures) => ({ ...REST, smile: 0.3, advice, sounds, ...measures });

export const SMILE = REST;
export const GRIN = { ...REST, width: 23, open: 17, smile: 1.2, teeth: 0.5 };
const SHAPES = [
  mouth("lips together", "pbm", { width: 15, smile: 0.2 }),
  mouth("teeth on lip", "fv", { width: 17, open: 6, teeth: 1 }),
  mouth("tongue out", "θð", { width: 17, open: 11, teeth: 0.7, lowerTeeth: 0.5, tip: 1 }),
  mouth("tongue up", "tdnlɾɫ", { width: 17, open: 13, teeth: 0.5, tongue: 1 }),
  mouth("teeth close", "sz", { width: 20, open: 9, teeth: 0.75, lowerTeeth: 0.7 }),
  mouth("lips out", "ʃʒ", { width: 13, open: 12, round: 0.8, smile: 0, teeth: 0.9, lowerTeeth: 0.9 }),
  mouth("tongue back", "kɡgŋxʔ", { width: 16, open: 12, round: 0.2, teeth: 0.4 }),
  mouth("tongue curled", "ɹrɚɜ", { width: 12, open: 10, round: 0.7, smile: 0, teeth: 0.5, tongue: 0.6 }),
  mouth("small circle", "wuʊ", { width: 7, open: 11, round: 1, smile: 0 }),
  mouth("big circle", "oɔɒ", { width: 11, open: 21, round: 1, smile: 0 }),
  mouth("wide open", "aɑæ", { width: 18, open: 25, round: 0.5, teeth: 0.55 }),
  mouth("smile", "ijɪᵻ", { width: 22, open: 11, smile: 0.7, teeth: 0.7 }),
  mouth("half open", "eɛəɐʌh", { width: 17, open: 16, round: 0.35, teeth: 0.5 }),
];

// The shape for an IPA symbol. A pause is "".
export const shapeOf = (phone) => (phone ? (SHAPES.find(({ sounds }) => sounds.includes(phone)) ?? SHAPES.at(-1)) : SMILE);

// A shape on the way from one to another.
export function between(from, to, share) {
  return Object.fromEntries(Object.keys(REST).map((name) => [name, from[name] + (to[name] - from[name]) * share]));
}

let drawn = 0;

// It is drawn around the origin of its `element`.
export class Mouth {
  #outline = shape("path", {});
  #hollow = shape("path", { class: "hollow" });
  #tongue = shape("ellipse", { class: "tongue" });
  #teeth = shape("rect", { class: "teeth", x: -25, width: 50, y: -20 });
  #lowerTeeth = shape("rect", { class: "teeth", x: -25, width: 50, height: 20 });
  #lips = shape("path", { class: "lips" });
  #tip = shape("ellipse", { class: "tongue" });
  element;

  constructor(first = SMILE) {
    const id = `mouth-${++drawn}`;
    const inside = shape("g", { "clip-path": `url(#${id})` }, this.#hollow, this.#tongue, this.#lowerTeeth, this.#teeth);
    this.element = shape("g", {}, shape("clipPath", { id }, this.#outline), inside, this.#lips, this.#tip);
    this.draw(first);
  }

  draw({ width, open, round, smile, teeth, lowerTeeth, tongue, tip }) {
    const top = 2 * smile - open * (0.2 + 0.2 * round) + Math.max(0, 4 * smile - open / 2);
    const bottom = top + open;
    const corner = top + open * (0.25 + 0.25 * round) - 7 * smile + Math.min(4 * smile, open / 4);
    const reach = width * (0.55 + 0.45 * round);
    // A curve's middle goes three quarters of the way to its handles.
    const lip = (middle, way) => {
      const handle = corner + (middle - corner) / 0.75;
      return `C${-way * reach} ${handle} ${way * reach} ${handle} ${way * width} ${corner}`;
    };
    const d = `M${-width} ${corner}${lip(top, 1)}${lip(bottom, -1)}Z`;
    for (const part of [this.#outline, this.#hollow, this.#lips]) part.setAttribute("d", d);
    set(this.#teeth, { height: teeth > 0.1 ? 20 + top + 6 * teeth : 0 });
    set(this.#lowerTeeth, { y: bottom + 1 - 6 * lowerTeeth });
    set(this.#tongue, { cy: bottom, rx: width * (0.65 - 0.25 * tongue), ry: open * (0.35 + 0.45 * tongue) });
    set(this.#tip, { cy: top + open * 0.75, rx: 8 * tip, ry: 4.5 * tip });
  }
}

function set(part, attributes) {
  for (const [name, value] of Object.entries(attributes)) part.setAttribute(name, value);
}
