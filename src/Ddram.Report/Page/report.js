"use strict";

// Cells without a number stay last, whichever way the column is sorted.
function compareNumbers(first, second, sign) {
  const a = first.dataset.order;
  const b = second.dataset.order;
  if (a && b) return sign * (a - b);
  return Number(!a) - Number(!b);
}

function compareTexts(first, second, sign) {
  return sign * first.textContent.localeCompare(second.textContent, "en", { numeric: true });
}

// The first press of a heading sorts upwards, and the next downwards.
function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const compare = heading.classList.contains("number") ? compareNumbers : compareTexts;
  const column = heading.cellIndex;
  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign));
  body.append(...rows);
}

for (const button of document.querySelectorAll("thead button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
