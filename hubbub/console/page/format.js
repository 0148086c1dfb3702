// Numbers and times as people read them. What is not known is a dash.

const known = (spell) => (value) => (value === null || value === undefined ? "–" : spell(value));

export const number = known((value) => value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 2 : 1 }));
export const percent = known((value) => `${Number((100 * value).toFixed(value < 0.1 ? 1 : 0))}%`);
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

export const seconds = known((value) => {
  if (value > 0 && value < 1) return `${Number((1000 * value).toFixed(value < 0.01 ? 1 : 0))} ms`;
  return `${Number(value.toFixed(value < 10 ? 2 : 1))} s`;
});

export function clock(value) {
  const whole = Math.round(value);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const moment = (time) => new Date(1000 * time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function formatOf(metric) {
  if (["task_completion", "concept_efficiency", "word_error"].includes(metric)) return percent;
  return /^time_|_latency$|_length$/.test(metric) ? seconds : number;
}
