"use strict";
const byId = (id) => document.getElementById(id);

for (const header of document.querySelectorAll(".sortable th")) {
  header.addEventListener("click", () => {
    const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const numeric = header.classList.contains("number");
    const key = (row) => {
      const cell = row.cells[header.cellIndex];
      return numeric ? Number(cell?.dataset.value) : cell?.textContent ?? "";
    };
    // Rows without the figure go last either way.
    const order = (a, b) =>
      numeric ? isNaN(a) - isNaN(b) || direction * (a - b) || 0 : direction * a.localeCompare(b);
    const body = header.closest("table").tBodies[0];
    body.append(...[...body.rows].sort((a, b) => order(key(a), key(b))));
  });
}

const figures = [...document.querySelectorAll("#gallery figure")];

function showPair() {
  for (const side of ["a", "b"]) {
    const images = figures[byId("mode-" + side).selectedIndex].querySelectorAll("img");
    byId("image-" + side).src = (images[byId("shown").selectedIndex] ?? images[0]).src;
  }
}

if (figures.length > 0) {
  for (const select of [byId("mode-a"), byId("mode-b")]) {
    for (const figure of figures) select.add(new Option(figure.querySelector("figcaption").textContent));
    select.addEventListener("change", showPair);
  }
  byId("mode-b").selectedIndex = figures.length - 1;
  byId("shown").addEventListener("change", showPair);
  byId("split").addEventListener("input", (event) => byId("pair").style.setProperty("--split", event.target.value + "%"));
  showPair();
}

byId("measure")?.addEventListener("change", (event) => {
  document.querySelectorAll(".measure").forEach((plot, place) => (plot.hidden = place !== event.target.selectedIndex));
});
