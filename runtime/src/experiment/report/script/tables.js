// Sorts tables, keeps their row labels in view, and folds them for print.

import { all, one } from "./dom.js";

/** How many columns of figures fit across a printed page. */
const COLUMNS_IN_PRINT = 6;

/**
 * Numbers come before text, and what is not defined comes last in either direction.
 * @param {HTMLTableCellElement} cell
 * @returns {{rank: number, number: number, text: string}}
 */
function sortKey(cell) {
  const text = cell.dataset.value ?? cell.textContent ?? "";
  const number = text.trim() === "" ? NaN : Number(text);
  if (!Number.isNaN(number)) return { rank: 0, number, text: "" };
  return { rank: cell.tagName === "TD" ? 2 : 1, number: 0, text };
}

/** @param {HTMLTableElement} table */
function makeSortable(table) {
  const headings = all(table, "thead th", HTMLTableCellElement);
  const body = one(table, "tbody", HTMLTableSectionElement);
  const collator = new Intl.Collator("en", { numeric: true });
  for (const heading of headings) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[heading.cellIndex]) }));
      rows.sort(({ key: a }, { key: b }) => {
        if (a.rank === 2 || b.rank === 2) return a.rank - b.rank;
        return sign * (a.rank - b.rank || a.number - b.number || collator.compare(a.text, b.text));
      });
      body.append(...rows.map(({ row }) => row));
    });
  }
}

/** @param {HTMLTableElement} table */
function labelCount(table) {
  return table.querySelectorAll("tbody tr:first-child th").length;
}

/**
 * The style sheet holds the first column in place. Further labels stand beside it, as far as they leave room.
 * @param {HTMLTableElement} table
 */
function holdLabels(table) {
  let left = 0;
  for (let column = 0; column < labelCount(table); column++) {
    const width = table.rows[0].cells[column].getBoundingClientRect().width;
    const isHeld = column === 0 || left + width < 0.6 * (table.parentElement?.clientWidth ?? 0);
    for (const { cells } of table.rows) {
      cells[column].classList.toggle("held", isHeld);
      cells[column].style.left = isHeld ? `${left}px` : "";
    }
    left += width;
  }
}

/**
 * Paper cannot scroll, so a wide table is printed as several, each with the row labels.
 * @param {HTMLTableElement} table
 */
function foldForPrint(table) {
  const [labels, columns] = [labelCount(table), table.rows[0].cells.length];
  if (columns - labels <= COLUMNS_IN_PRINT + 1) return;
  table.classList.add("folded");
  for (let first = labels; first < columns; first += COLUMNS_IN_PRINT) {
    const part = /** @type {HTMLTableElement} */ (table.cloneNode(true));
    part.className = "printed";
    for (const row of part.rows) {
      row.replaceChildren(...[...row.cells].filter((_, at) => at < labels || (at >= first && at < first + COLUMNS_IN_PRINT)));
    }
    table.parentElement?.append(part);
  }
}

const tables = all(document, "table.sortable", HTMLTableElement);
for (const table of tables) {
  makeSortable(table);
  new ResizeObserver(() => holdLabels(table)).observe(table.parentElement ?? table);
}
addEventListener("beforeprint", () => {
  for (const part of all(document, "table.printed", HTMLTableElement)) part.remove();
  tables.forEach(foldForPrint);
});
