for (const header of document.querySelectorAll("table.sortable th")) {
  header.querySelector("button").addEventListener("click", () => {
    const table = header.closest("table");
    const rising = header.getAttribute("aria-sort") !== "ascending";
    const numeric = header.classList.contains("n");
    const key = (row) => {
      const text = row.cells[header.cellIndex].textContent.trim();
      return numeric && text ? Number(text.replaceAll("\u2212", "-").replaceAll(",", "")) : text;
    };
    const order = (a, b) => {
      if (a === "" || b === "") return (a === "") - (b === ""); // empty cells stay last
      return (rising ? 1 : -1) * (numeric ? a - b : a.localeCompare(b));
    };
    const rows = [...table.tBodies[0].rows].sort((a, b) => order(key(a), key(b)));
    table.tBodies[0].append(...rows);
    for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", rising ? "ascending" : "descending");
  });
}
