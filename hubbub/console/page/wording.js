// Callers' and the system's words, marked or shortened.

import { element } from "./elements.js";

const LONGEST_REPLY = 160;

const sentencesOf = (text) => text.split(/(?<=[.?!])\s+(?=\p{Lu})/u);

// The question that a reply asks, without what leads up to it.
export function questionIn(reply) {
  const sentences = sentencesOf(reply);
  return sentences.findLast((sentence) => sentence.endsWith("?")) ?? sentences.at(-1);
}

export function shortened(reply) {
  const [[first], last] = [sentencesOf(reply), questionIn(reply)];
  return reply.length <= LONGEST_REPLY || first === last ? reply : `${first} … ${last}`;
}

// Marks where a sentence differs from the chosen one, by their longest common subsequence of words.
export function against(chosen, sentence) {
  if (!sentence) return [element("i", "faint", "No words")];
  const [ours, theirs] = [sentence.split(" "), chosen ? chosen.split(" ") : []];
  const common = Array.from({ length: ours.length + 1 }, () => new Uint16Array(theirs.length + 1));
  for (let a = ours.length; a--; ) {
    for (let b = theirs.length; b--; ) common[a][b] = ours[a] === theirs[b] ? common[a + 1][b + 1] + 1 : Math.max(common[a + 1][b], common[a][b + 1]);
  }
  const parts = [];
  for (let a = 0, b = 0; a < ours.length || b < theirs.length; a++, b++) {
    const [fromA, fromB] = [a, b];
    while (ours[a] !== theirs[b]) {
      if (b === theirs.length || (a < ours.length && common[a + 1][b] >= common[a][b + 1])) a++;
      else b++;
    }
    if (a > fromA) parts.push(element("mark", "", ours.slice(fromA, a).join(" ")), " ");
    else if (b > fromB) parts.push(element("del", "faint", theirs.slice(fromB, b).join(" ")), " ");
    if (a < ours.length) parts.push(ours[a], " ");
  }
  return parts;
}

// Marks the words that did not parse. They are given in the parser's spelling, and in order.
export function markUnparsed(text, unparsed) {
  const bare = (word) => word.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const words = text.split(/\s+/);
  const parts = [];
  let done = 0;
  for (const stretch of unparsed ? unparsed.split(" … ") : []) {
    const sought = stretch.split(" ").map(bare);
    const at = words.findIndex((_, from) => from >= done && sought.every((word, step) => bare(words[from + step] ?? "") === word));
    if (at < 0) continue;
    parts.push(words.slice(done, at).join(" "), " ", element("mark", "", words.slice(at, at + sought.length).join(" ")), " ");
    done = at + sought.length;
  }
  return [...parts, words.slice(done).join(" ")];
}
