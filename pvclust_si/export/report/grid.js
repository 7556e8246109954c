// A table whose rows can be sorted and opened. It is one Tab stop: the arrow keys move within it.
// A column has a title and a value(item) to sort by. It may have a text(item), a mark(item) before that, and a look.
class Grid {
  constructor(table, items, open) {
    this.table = table;
    this.rows = new Map(items.map((item) => [item, html("tr", { tabindex: -1 })]));
    this.columns = [];
    this.sorting = null;
    for (const [item, row] of this.rows) {
      row.addEventListener("click", () => open(item));
      row.addEventListener("keydown", ({ key }) => { if (key === "Enter") open(item); });
    }
    table.addEventListener("keydown", (event) => this.walk(event));
    table.addEventListener("focusin", ({ target }) => this.setTabStop(target));
  }

  setTabStop(element) {
    if (this.tabStop) this.tabStop.tabIndex = -1;
    this.tabStop = element;
    element.tabIndex = 0;
  }

  walk(event) {
    const { target, key } = event;
    const rows = this.table.tBodies[0].rows;
    const buttons = [...this.table.tHead.querySelectorAll("button")];
    const at = buttons.indexOf(target);
    const fromHeading = { ArrowLeft: buttons[at - 1], ArrowRight: buttons[at + 1], ArrowDown: rows[0] };
    const fromRow = { ArrowUp: target.previousElementSibling ?? buttons[0], ArrowDown: target.nextElementSibling, Home: rows[0], End: rows[rows.length - 1] };
    const next = (at < 0 ? fromRow : fromHeading)[key];
    if (!next) return;
    event.preventDefault();
    next.focus();
  }

  build() {
    const headings = this.columns.map(({ title, look = "" }) => {
      const sorter = html("button", { tabindex: -1 }, [title]);
      const heading = html("th", { class: look }, [sorter]);
      heading.addEventListener("click", () => this.sortBy(title));
      return heading;
    });
    for (const [item, row] of this.rows) {
      row.replaceChildren(...this.columns.map(({ mark, look = "" }) => html("td", { class: look }, [...(mark ? [mark(item)] : []), ""])));
    }
    this.table.replaceChildren(html("thead", {}, [html("tr", {}, headings)]), html("tbody"));
    this.setTabStop(this.rows.values().next().value);
  }

  // Only text that has changed is written: new cells for a thousand clusters would take half a second to lay out.
  fill(columns) {
    const needsBuilding = columns.length !== this.columns.length;
    this.columns = columns;
    if (needsBuilding) this.build();
    for (const [item, row] of this.rows) {
      columns.forEach(({ value, text = value }, i) => {
        const shown = row.childNodes[i].lastChild;
        const wanted = String(text(item) ?? "");
        if (shown.data !== wanted) shown.data = wanted;
      });
    }
    this.sort();
  }

  // Numbers start with the largest, and words with A. Asking again reverses that.
  sortBy(title) {
    const { value } = this.columns.find((column) => column.title === title);
    const hasWords = [...this.rows.keys()].some((item) => typeof value(item) === "string");
    this.sorting = { title, sign: this.sorting?.title === title ? -this.sorting.sign : hasWords ? 1 : -1 };
    this.sort();
  }

  sort() {
    const at = this.columns.findIndex(({ title }) => title === this.sorting?.title);
    for (const heading of this.table.tHead.rows[0].cells) {
      if (heading.cellIndex === at) heading.setAttribute("aria-sort", this.sorting.sign > 0 ? "ascending" : "descending");
      else heading.removeAttribute("aria-sort");
    }
    const items = [...this.rows.keys()];
    if (at >= 0) {
      const { value } = this.columns[at];
      items.sort((a, b) => compared(value(a), value(b), this.sorting.sign));
    }
    const body = this.table.tBodies[0];
    const inOrder = items.map((item) => this.rows.get(item));
    if (inOrder.some((row, i) => row !== body.rows[i])) filled(body, {}, inOrder);
  }

  mark(look, applies) {
    for (const [item, row] of this.rows) row.classList.toggle(look, applies(item));
  }

  // The headings, and then each row's values in full.
  values() {
    const lines = [...this.rows.keys()].map((item) => this.columns.map(({ value }) => value(item)));
    return [this.columns.map(({ title }) => title), ...lines];
  }
}

const alphabet = new Intl.Collator("en", { numeric: true });

// Empty cells come last in either direction.
function compared(a, b, sign) {
  if (a === null || b === null) return (a === null) - (b === null);
  return sign * (typeof a === "string" ? alphabet.compare(a, b) : a - b);
}
