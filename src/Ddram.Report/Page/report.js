"use strict";

// The first press of a heading sorts upwards and the next downwards. Cells without a number stay last.
for (const button of document.querySelectorAll("thead button")) {
  button.addEventListener("click", () => {
    const heading = button.parentElement;
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = heading.classList.contains("number")
      ? ({ dataset: { order: a } }, { dataset: { order: b } }) => (a && b ? sign * (a - b) : !a - !b)
      : (a, b) => sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    for (const other of heading.parentElement.cells) {
      other.removeAttribute("aria-sort");
    }
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex])));
  });
}
