// The programs of book.pgm, as promises. The line is opened when one is wanted, and again if it was lost.

import { RATE } from "./blocks.js";
import { hush, mouthPhone, mouthSound } from "./face.js";
import { Line } from "./line.js";

const NO_MICROPHONE = "I can't use the microphone. Ask a grown-up to allow it.";
const afterAGap = (goOn) => setTimeout(goOn, 60);

export class Tutor {
  #notify;
  #line = null;
  #requests = 0;
  #answers = new Map();
  #sounds = new Map();
  #speech = 0;
  #making = Promise.resolve();
  #listening = null;
  #pictures = new Map();
  #fetching = Promise.resolve();

  constructor(notify) {
    this.#notify = notify;
  }

  async run(program, keys = {}) {
    return (await this.#request(program, keys).answer).content;
  }

  // Without a page it is the cover. They come one at a time, or a full shelf would pass the line's limits.
  picture(book, page, index) {
    const key = `${book} ${page} ${index}`;
    if (!this.#pictures.has(key)) {
      const fetched = this.#fetching.then(() => this.#fetchPicture(book, page, index));
      this.#pictures.set(key, fetched);
      this.#fetching = fetched.catch(() => this.#pictures.delete(key)).then(() => new Promise(afterAGap));
    }
    return this.#pictures.get(key);
  }

  // True once all is said, and false if it was stopped. Each sentence is made while the one before it plays.
  async say(sentences, onWord = () => {}) {
    const speech = this.stopSpeaking();
    let playing = true;
    for (const [number, text] of sentences.entries()) {
      const { played } = await this.#play(speech, "say", text, (word) => onWord(number, word));
      if (!(await playing)) return false;
      playing = played;
    }
    return playing;
  }

  // `onSyllable(count, index)` is told of each, and `onMoment(phones, second)` as they are said. The whole word follows.
  async soundOut(text, onSyllable, onMoment) {
    const speech = this.stopSpeaking();
    await this.#play(speech, "sound_out", text, (index, count) => onSyllable(count, index), onMoment);
    return (await this.#play(speech, "say", text, () => {})).played;
  }

  stopSpeaking() {
    if (this.#sounds.size) {
      this.run("stop_playback").catch(() => {});
      this.#line.sound.clear();
      this.#dropSounds();
    }
    return ++this.#speech;
  }

  // Opens the microphone for `program`. False if the reader has moved on meanwhile.
  async listen(program, keys, { onCursor, onLost }) {
    this.stopSpeaking();
    const listening = (this.#listening = { onCursor, onLost });
    const line = this.#connected();
    try {
      const { request, answer } = this.#request(program, keys);
      listening.request = request;
      await answer;
      if (this.#listening === listening) await line.sound.unmute();
      if (this.#listening !== listening) return false;
      if (!line.microphoneOn) throw new Error(NO_MICROPHONE);
      return true;
    } catch (error) {
      if (this.#listening === listening) this.rest();
      throw error;
    }
  }

  // Closes the microphone, and has `program` judge what was heard.
  finish(program, keys) {
    this.#listening = null;
    this.#line?.sound.mute();
    return this.run(program, keys);
  }

  rest() {
    this.stopSpeaking();
    if (this.#listening) this.finish("stop_listening").catch(() => {});
  }

  close() {
    this.#line?.close();
    this.#closed("");
  }

  #connected() {
    return (this.#line ??= new Line(
      { stream: true },
      {
        event: (event) => this.#receive(event),
        block: (buffer) => this.#moveMouth(buffer),
        closed: (trouble) => this.#closed(trouble),
        trouble: (message) => this.#notify(message.replace(" You can type instead.", "")),
      },
    ));
  }

  #request(program, keys) {
    const request = ++this.#requests;
    this.#connected().send({ type: "run", request, program, keys });
    return { request, answer: new Promise((resolve, reject) => this.#answers.set(request, { resolve, reject })) };
  }

  async #fetchPicture(book, page, index) {
    let bytes = "";
    for (;;) {
      const { content, data } = await this.#request("picture", { book, page, index, start: bytes.length }).answer;
      bytes += atob(data ?? "");
      if (!content.more) return `data:${content.type};base64,${btoa(bytes)}`;
    }
  }

  // One sound is made at a time, so that a reader who clicks every word waits only for the last.
  #play(speech, program, text, onMark, onMoment) {
    const made = this.#making.then(async () => {
      if (speech !== this.#speech) return { played: false };
      const { request, answer } = this.#request(program, { text });
      const sound = { onMark, onMoment, phones: [], second: null };
      const played = new Promise((resolve) => this.#sounds.set(request, Object.assign(sound, { resolve })));
      const { content } = await answer.catch((error) => {
        this.#sounds.delete(request);
        throw error;
      });
      sound.phones = content ?? [];
      return { played };
    });
    this.#making = made.catch(() => {});
    return made;
  }

  #receive({ type, request, ...rest }) {
    const sound = this.#sounds.get(request);
    if (type === "answer") {
      const { resolve, reject } = this.#answers.get(request);
      this.#answers.delete(request);
      if (rest.error) reject(new Error(`Something went wrong: ${rest.error}.`));
      else resolve(rest);
    } else if (type === "mark") {
      if (sound) sound.second ??= 0;
      sound?.onMark(rest.index, rest.of);
    } else if (type === "played") {
      this.#sounds.delete(request);
      sound?.resolve(true);
    } else if (type === "event" && rest.content.following === this.#listening?.request) {
      this.#listening.onCursor?.(rest.content.cursor);
    }
  }

  // A sound's time is counted in the blocks that have come since its first mark.
  #moveMouth(block) {
    const [sound] = this.#sounds.values();
    if (!sound?.phones.length || sound.second === null) return mouthSound(block);
    sound.second += block.byteLength / 2 / RATE;
    mouthPhone(sound.phones.findLast(([, start]) => start <= sound.second)?.[0]);
    sound.onMoment?.(sound.phones, sound.second);
  }

  #closed(trouble) {
    const listening = this.#listening;
    this.#line = this.#listening = null;
    this.#speech++;
    this.#dropSounds();
    for (const { reject } of this.#answers.values()) reject(new Error(trouble));
    this.#answers.clear();
    if (listening) {
      listening.onLost();
      this.#notify(trouble);
    }
  }

  #dropSounds() {
    for (const { resolve } of this.#sounds.values()) resolve(false);
    this.#sounds.clear();
    hush();
  }
}
