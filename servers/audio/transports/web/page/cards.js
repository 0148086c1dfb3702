// Rows of any table, as cards.

import { element, spellName, spellValue } from "./elements.js";
import { pathOf } from "./map.js";

const FACE_FIELDS = 6;
const LONG_CHARACTERS = 40;
const HEADINGS = ["label", "title", "name", "value"];

// What is there for the program and not for the caller, by a column's name or by its cell.
const INTERNAL_NAME = /\b(id|ids|uid|uuid|guid|hash|etag|lat|latitude|lon|lng|longitude|coordinates|geometry)$/i;
const HASH = /^(?=.*[a-f])(?=.*\d)[\da-f]{8}[\da-f-]{4,}$/i;
const COORDINATES = /^-?\d{1,3}\.\d{4,}[ ,]+-?\d{1,3}\.\d{4,}/;

const DAY = { weekday: "short", month: "short", day: "numeric", timeZone: "UTC" };
const TIME = { hour: "numeric", minute: "2-digit", hourCycle: "h23" };

// `layouts` are the domain's Card: lines. A row takes the first whose columns it has.
export function makeCards(rows, layouts) {
  return rows.map((row) => {
    const layout = layouts.find(({ columns }) => columns.every((column) => Object.hasOwn(row, column)));
    if (!layout && pathOf(row)) return makeStep(row);
    return makeCard(row, layout ?? { columns: chooseColumns(row, rows), labels: {} });
  });
}

// One entry of a description list, with a date as the reader writes it.
export function field(label, value, className = "") {
  return element("div", className, element("dt", "", label), element("dd", "", spellMoment(spellValue(value))));
}

// Times are the domain's own, so they are read and written as UTC, which leaves them as they are.
function spellMoment(text) {
  const [, day, time] = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d)(?::00)?)?$/.exec(text) ?? [];
  const moment = new Date(`${day}T${time ?? "00:00"}Z`);
  if (!day || Number.isNaN(moment.getTime())) return text;
  const year = moment.getUTCFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return moment.toLocaleString([], { ...DAY, year, ...(time && TIME) });
}

function makeStep(row) {
  // Nothing lies beyond the end of the route.
  const distance = pathOf(row).length > 1 ? spellValue(row.distance) : "";
  return element("li", "card step", element("h3", "", spellValue(row[callersColumns(row)[0]])), element("p", "", distance));
}

function makeCard(row, { columns: [headedBy, ...columns], labels }) {
  const heading = spellMoment(spellValue(row[headedBy]));
  const fields = columns
    .filter((column) => spellValue(row[column]) !== "")
    .map((column) => {
      const isLong = spellValue(row[column]).length > LONG_CHARACTERS;
      return field(labels[column] ?? spellName(column), row[column], isLong ? "long" : "");
    });
  const card = element("li", "card", element("h3", "", heading));
  if (fields.length) card.append(element("dl", "", ...fields.splice(0, FACE_FIELDS)));
  if (fields.length) {
    const summary = element("summary", "", `${fields.length} more`, element("span", "unseen", ` about ${heading}`));
    card.append(element("details", "", summary, element("dl", "", ...fields)));
  }
  return card;
}

// The filled columns that mean something to a caller, the heading first. Under a name, `value` is only the row's key.
function callersColumns(row) {
  const filled = Object.keys(row).filter((column) => spellValue(row[column]) !== "");
  const isInternal = (column) =>
    INTERNAL_NAME.test(spellName(column)) ||
    [HASH, COORDINATES].some((pattern) => pattern.test(spellValue(row[column]))) ||
    (column === "path" && pathOf(row));
  const columns = filled.filter((column) => !isInternal(column));
  const headedBy = HEADINGS.find((column) => columns.includes(column)) ?? columns[0] ?? filled[0];
  const isRepeat = (column) => column === "value" || spellValue(row[column]) === spellValue(row[headedBy]);
  return [headedBy, ...columns.filter((column) => !isRepeat(column))];
}

// What helps to choose goes on the face: first the columns that differ, last those the heading repeats.
function chooseColumns(row, rows) {
  const [headedBy, ...columns] = callersColumns(row);
  const rank = (column) => {
    if (rows.every((other) => ` ${spellValue(other[headedBy])} `.includes(` ${spellValue(other[column])} `))) return 2;
    return rows.some((other) => spellValue(other[column]) !== spellValue(row[column])) ? 0 : 1;
  };
  return [headedBy, ...columns.toSorted((one, other) => rank(one) - rank(other))];
}
