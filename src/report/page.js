"use strict";
const byId = (id) => document.getElementById(id);

// Sorts a table by the column of this header. A second click reverses the order.
function sortBy(header) {
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");

  const isNumeric = header.classList.contains("number");
  const key = (row) => {
    const cell = row.cells[header.cellIndex];
    return isNumeric ? Number(cell?.dataset.value) : cell?.textContent ?? "";
  };
  const compare = (a, b) => {
    if (!isNumeric) return direction * a.localeCompare(b);
    // Rows without the figure go last in both directions.
    if (isNaN(a) || isNaN(b)) return isNaN(a) - isNaN(b);
    return direction * (a - b);
  };
  const body = header.closest("table").tBodies[0];
  body.append(...[...body.rows].sort((a, b) => compare(key(a), key(b))));
}

for (const header of document.querySelectorAll(".sortable th")) {
  header.addEventListener("click", () => sortBy(header));
}

const figures = [...document.querySelectorAll("#gallery figure")];

// Shows the two chosen modes. The ground truth has no error maps, so it always shows its lit image.
function showPair() {
  for (const side of ["a", "b"]) {
    const images = figures[byId("mode-" + side).selectedIndex].querySelectorAll("img");
    byId("image-" + side).src = (images[byId("shown").selectedIndex] ?? images[0]).src;
  }
}

if (figures.length > 0) {
  for (const select of [byId("mode-a"), byId("mode-b")]) {
    for (const figure of figures) {
      select.add(new Option(figure.querySelector("figcaption").textContent));
    }
    select.addEventListener("change", showPair);
  }
  byId("mode-b").selectedIndex = figures.length - 1;
  byId("shown").addEventListener("change", showPair);
  byId("split").addEventListener("input", (event) => {
    byId("pair").style.setProperty("--split", event.target.value + "%");
  });
  showPair();
}

// Shows the plot of cost against the chosen measure of error.
byId("measure")?.addEventListener("change", (event) => {
  for (const [index, plot] of document.querySelectorAll(".measure").entries()) {
    plot.hidden = index !== event.target.selectedIndex;
  }
});
