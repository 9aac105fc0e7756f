// The timeline. Whatever came from a telegram is set as text, never as markup.

import { pick, word } from "./words.js";

const $ = (id) => document.getElementById(id);
let rows = [];

function element({ when, level, what, did, why }) {
  const row = document.createElement("tr");
  row.className = level;
  // A hyphen that does not break keeps a date on one line.
  for (const text of [when.replaceAll("-", "\u2011"), pick(what), pick(did), pick(why)]) {
    row.insertCell().textContent = text;
  }
  return row;
}

export function addRows({ fresh, rows: added }, limit) {
  const scroller = $("scroller");
  const following = fresh || scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 40;
  rows = [...(fresh ? [] : rows), ...added].slice(-limit);
  if (fresh) $("rows").replaceChildren();
  $("rows").append(...added.map(element));
  while ($("rows").rows.length > limit) $("rows").deleteRow(0);
  if (following) scroller.scrollTop = scroller.scrollHeight;

  $("empty").hidden = rows.length > 0;
  $("empty").textContent = word("empty");
  // A screen reader hears what the box did, but not each report that changed nothing.
  const latest = rows.findLast((row) => row.level !== "same");
  const said = latest ? pick(latest.did) : "";
  if ($("latest").textContent !== said) $("latest").textContent = said;
  $("screen").ariaLabel = said ? `${word("screen")}: ${said}` : word("screen");
}

export const redrawRows = (limit) => addRows({ fresh: true, rows }, limit);
