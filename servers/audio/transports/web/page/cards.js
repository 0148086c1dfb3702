// Rows of any table, as cards.

import { element, field, spellValue } from "./elements.js";
import { pathOf } from "./map.js";

const FACE_FIELDS = 6;

export function makeCards(rows) {
  return rows.map((row) => makeCard(row, rows));
}

function makeCard(row, rows) {
  const isStep = pathOf(row) !== null;
  const columns = Object.keys(row).filter((column) => !(isStep && column === "path") && spellValue(row[column]) !== "");
  const headedBy = ["label", "value"].find((column) => columns.includes(column)) ?? columns[0];
  const heading = spellValue(row[headedBy]);
  if (isStep) {
    // Nothing lies beyond the end of the route.
    const distance = pathOf(row).length > 1 ? spellValue(row.distance) : "";
    return element("li", "card step", element("h3", "", heading), element("p", "", distance));
  }

  // What helps to choose goes on the face: first the columns that differ, last those the heading repeats.
  const rank = (column) => {
    if (rows.every((other) => ` ${spellValue(other[headedBy])} `.includes(` ${spellValue(other[column])} `))) return 2;
    return rows.some((other) => spellValue(other[column]) !== spellValue(row[column])) ? 0 : 1;
  };
  const fields = columns
    .filter((column) => column !== headedBy)
    .map((column) => [rank(column), column])
    .sort(([one], [other]) => one - other)
    .map(([, column]) => field(column, row[column]));

  const card = element("li", "card", element("h3", "", heading), element("dl", "", ...fields.splice(0, FACE_FIELDS)));
  if (fields.length) {
    const summary = element("summary", "", `${fields.length} more`, element("span", "unseen", ` about ${heading}`));
    card.append(element("details", "", summary, element("dl", "", ...fields)));
  }
  return card;
}
