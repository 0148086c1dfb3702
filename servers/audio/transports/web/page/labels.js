// Finds room for street names along straight stretches. Everything here is in pixels.

const LETTER_WIDTH = 5.7;
const CELL = 7;
const MOST_BEND = 2.5;
const MAX_LABELS = 40;

const distance = ([x, y], [u, v]) => Math.hypot(u - x, v - y);

// `streets` have a `name` and a `line`, and the first have the first choice. `avoided` are lines to keep clear of.
export function placeLabels(streets, avoided, width, height) {
  // Zoomed in, most of a route is far out of view.
  const isNear = ([[x, y], [u, v]]) => Math.max(x, u) > 0 && Math.max(y, v) > 0 && Math.min(x, u) < width && Math.min(y, v) < height;
  const strokes = avoided.flatMap((line) => line.map((to, at) => [line[at - 1] ?? to, to])).filter(isNear);
  const taken = new Set(strokes.flatMap((stroke) => cells(...stroke, 4)));
  const inView = ([x, y]) => x > 6 && y > 8 && x < width - 6 && y < height - 8;
  const named = new Map();
  for (const { name, line } of streets) if (name) named.set(name, [...(named.get(name) ?? []), line]);

  const labels = [];
  for (const [name, lines] of named) {
    const length = name.length * LETTER_WIDTH;
    const fromCentre = ({ middle }) => distance(middle, [width / 2, height / 2]);
    const spot = joined(lines)
      .flatMap(straightRuns)
      .flatMap((run) => spotsAlong(run, length))
      .filter(({ ends }) => ends.every(inView))
      .sort((one, other) => fromCentre(one) - fromCentre(other))
      .find(({ ends }) => cells(...ends, 3).every((cell) => !taken.has(cell)));
    if (!spot) continue;
    for (const cell of cells(...spot.ends, 8)) taken.add(cell);
    if (labels.push({ name, ...spot }) === MAX_LABELS) break;
  }
  return labels;
}

// A street comes in pieces, which are mostly shorter than its name.
function joined(lines) {
  const left = [...lines];
  const chains = [];
  while (left.length) {
    const chain = [...left.pop()];
    for (let ends = 0; ends < 2; ) {
      const meets = (point) => distance(point, chain.at(-1)) < 0.01;
      const next = left.findIndex((line) => meets(line[0]) || meets(line.at(-1)));
      if (next < 0) {
        chain.reverse();
        ends += 1;
      } else {
        const [line] = left.splice(next, 1);
        chain.push(...(meets(line[0]) ? line : line.toReversed()).slice(1));
      }
    }
    chains.push(chain);
  }
  return chains;
}

function straightRuns(line) {
  const [[x, y], [u, v]] = [line[0], line.at(-1)];
  const length = Math.hypot(u - x, v - y);
  const bends = line.map(([p, q]) => (length ? Math.abs((u - x) * (q - y) - (v - y) * (p - x)) / length : Math.hypot(p - x, q - y)));
  const corner = bends.reduce((worst, bend, at) => (bend > bends[worst] ? at : worst), 0);
  if (bends[corner] <= MOST_BEND) return [[line[0], line.at(-1)]];
  return [...straightRuns(line.slice(0, corner + 1)), ...straightRuns(line.slice(corner))];
}

function spotsAlong(run, length) {
  const [[x, y], [u, v]] = run.toSorted(([one], [other]) => one - other);
  const span = Math.hypot(u - x, v - y);
  const [across, down] = [(u - x) / span, (v - y) / span];
  const angle = (Math.atan2(down, across) * 180) / Math.PI;
  const spots = [];
  for (let start = 0; start + length <= span; start += Math.max(12, span / 200)) {
    const at = (along) => [x + across * (start + along), y + down * (start + along)];
    spots.push({ angle, middle: at(length / 2), ends: [at(0), at(length)] });
  }
  return spots;
}

// The grid's cells that a stroke of this reach touches.
function cells([x, y], [u, v], reach) {
  const steps = Math.ceil(Math.hypot(u - x, v - y) / (CELL / 2)) || 1;
  const touched = [];
  for (let step = 0; step <= steps; step++) {
    const [p, q] = [x + ((u - x) * step) / steps, y + ((v - y) * step) / steps];
    for (const right of [-reach, 0, reach]) {
      for (const down of [-reach, 0, reach]) touched.push(`${Math.floor((p + right) / CELL)} ${Math.floor((q + down) / CELL)}`);
    }
  }
  return touched;
}
