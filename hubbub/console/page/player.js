// A turn's recording as a waveform. A click plays from there.

import { request, turnPath } from "./api.js";
import { element, shape } from "./elements.js";
import { button, key } from "./parts.js";

const BARS = 240;
// Played around a stretch, since a word's edges are not exact.
const MARGIN_SECONDS = 0.1;
let context;

function outline(samples) {
  const size = Math.ceil(samples.length / BARS);
  const peak = (at) => samples.subarray(at * size, (at + 1) * size).reduce((most, one) => Math.max(most, Math.abs(one)), 0);
  const peaks = Array.from({ length: BARS }, (_, at) => peak(at));
  const loudest = Math.max(...peaks, 0.01);
  return peaks.map((one, at) => `M${at + 0.5} ${-0.02 - one / loudest}V${0.02 + one / loudest}`).join("");
}

export class Player {
  #buffer;
  #source;
  #stretch;
  #button = button("play", () => this.toggle(), element("span", "", "Play"), key("P"));
  #lit = element("i", "lit");
  #head = element("i", "head");
  #wave = element("div", "wave", this.#lit, this.#head);
  element = element("div", "player", this.#button, this.#wave);

  constructor(id, number) {
    this.#button.disabled = true;
    this.#wave.onclick = ({ clientX }) => {
      const { left, width } = this.#wave.getBoundingClientRect();
      if (this.#buffer) this.#play(((clientX - left) / width) * this.#buffer.duration);
    };
    this.#load(`${turnPath(id, number)}/sound`);
  }

  async #load(path) {
    const file = await (await request(path)).arrayBuffer();
    if (!file.byteLength) return this.element.replaceChildren(element("p", "faint", "This turn's sound was not recorded."));
    this.#buffer = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(file);
    const bars = shape("path", { d: outline(this.#buffer.getChannelData(0)) });
    this.#wave.append(shape("svg", { viewBox: `0 -1.05 ${BARS} 2.1`, preserveAspectRatio: "none", "aria-hidden": true }, bars));
    this.#button.disabled = false;
    this.light(this.#stretch);
  }

  // Marks a stretch, {start, end}, which is then all that is played. Without one, the whole is.
  light(stretch) {
    this.#stretch = stretch;
    this.#lit.hidden = !(stretch && this.#buffer);
    if (this.#lit.hidden) return;
    Object.assign(this.#lit.style, { left: this.#across(stretch.start), right: `calc(100% - ${this.#across(stretch.end)})` });
  }

  toggle() {
    if (this.#source) return this.stop();
    const { start = 0, end = Infinity } = this.#stretch ?? {};
    if (this.#buffer) this.#play(Math.max(start - MARGIN_SECONDS, 0), end + MARGIN_SECONDS);
  }

  stop() {
    if (!this.#source) return;
    this.#source.onended = null;
    this.#source.stop();
    this.#source = undefined;
    this.#head.getAnimations().forEach((animation) => animation.cancel());
    this.#button.firstChild.textContent = "Play";
  }

  #play(start, end = Infinity) {
    this.stop();
    context ??= new AudioContext();
    const length = Math.max(Math.min(end, this.#buffer.duration) - start, 0);
    this.#source = new AudioBufferSourceNode(context, { buffer: this.#buffer });
    this.#source.connect(context.destination);
    this.#source.onended = () => this.stop();
    this.#source.start(0, start, length);
    this.#head.animate({ left: [this.#across(start), this.#across(start + length)], opacity: [1, 1] }, 1000 * length);
    this.#button.firstChild.textContent = "Stop";
  }

  #across(time) {
    return `${100 * Math.min(time / this.#buffer.duration, 1)}%`;
  }
}
