// A table that sorts and filters, a page of rows at a time. A click on a row shows its spot.

import { button, element, shown } from "./dom.js";
import { card } from "./gallery.js";
import { Plot } from "./plot.js";

const PAGE = 100;
/** A table with no more rows than this has no filters. */
const FEW = 8;
const WORDS = ["status", "severity"];
const collator = new Intl.Collator("en", { numeric: true });

/** Tests a cell. A number suits `3`, `>3`, `<=3` or `2..5`, and anything else a part of its text. */
function filterOf(text, isShare) {
  const [, sign = "", first, second] = /^([<>]=?|=)?\s*(-?\d*\.?\d+)%?(?:\s*\.\.\s*(-?\d*\.?\d+)%?)?$/.exec(text) ?? [];
  const [low, high] = [Number(first), Number(second ?? first)];
  return (cell) => {
    if (typeof cell !== "number" || first === undefined) return shown(cell, isShare).toLowerCase().includes(text);
    const value = isShare ? Number((100 * cell).toFixed(1)) : cell;
    if (sign.startsWith("<")) return value < low || (sign === "<=" && value === low);
    if (sign.startsWith(">")) return value > low || (sign === ">=" && value === low);
    return low <= value && value <= high;
  };
}

/** Each part of the path is escaped, and it starts with `.` or `..`, so it is never a scheme. */
function link(way, path) {
  const href = `./${`${way}/${path}`.split("/").map(encodeURIComponent).join("/")}`;
  return element(
    "a",
    { href, title: path, onclick: (event) => event.stopPropagation() },
    path.replace(/^.*\.(?!gz$)/s, ""),
  );
}

export class Sheet {
  /** `onPick` gets this sheet and the index of a row, or no index. */
  constructor(data, page, onPick) {
    Object.assign(this, { data, page, onPick, table: data.table, way: 1 });
    const { columns, rows } = this.table;
    this.isNumeric = columns.map((_, column) => rows.some((row) => typeof row[column] === "number"));
    const filter = (name, column) => {
      const placeholder = this.isNumeric[column] ? "2..5, >3" : "filter";
      return element("input", {
        class: "filter",
        size: 4,
        placeholder,
        "aria-label": `Filter ${name}`,
        oninput: () => {
          this.select();
          if (data.is_marked) onPick(this);
        },
      });
    };
    this.filters = rows.length > FEW ? columns.map(filter) : [];
    this.heads = columns.map((name, column) => {
      const words = name.split(/(?<=_)/).flatMap((word) => [word, element("wbr")]);
      const sorter = element("button", { type: "button", class: "sorter", onclick: () => this.sort(column) }, words);
      return element("th", { scope: "col", class: this.isNumeric[column] && "number" }, sorter, this.filters[column]);
    });
    const head = element("thead", {}, element("tr", {}, data.is_marked && element("th", {}, "#"), this.heads));
    this.body = element("tbody");
    this.pager = element("span", { class: "controls" });
    this.cards = data.has_gallery && element("div", { class: "gallery" });
    const hooks = { onPick: (index) => this.reveal(index), titleOf: (index) => this.titleOf(index) };
    this.plot = data.plot && new Plot(this.table, data.plot, hooks);
    this.scroller = element("div", { class: "scroller" }, element("table", {}, head, this.body));
    const content = rows.length ? [this.plot?.node, this.scroller] : element("p", { class: "hint" }, "None.");
    const title = (pager) => element("header", {}, element("h2", {}, data.title), pager);
    this.gallery = this.cards && element("section", { class: "cards" }, title(this.pager), this.cards);
    this.node = element(
      "section",
      { class: this.plot ? "sheet plotted" : "sheet", "aria-label": data.title },
      title(!this.cards && this.pager),
      content,
    );
    this.select();
  }

  /** A mix is known by its counts, which come before its status. */
  titleOf(index) {
    const { columns, rows } = this.table;
    const counts = columns.slice(0, this.page.rebuild ? columns.lastIndexOf("fill_bound") - 1 : 0);
    const known = counts.map((name, at) => rows[index][at] !== null && `${rows[index][at]} × ${name}`).filter(Boolean);
    return counts.length ? known.join(", ") : `${columns[0]} ${shown(rows[index][0])}`;
  }

  /** What is said of a job, and the links to its files. */
  notesOf(index) {
    const cell = (name) => this.table.rows[index][this.table.columns.indexOf(name)];
    if (!this.data.links) return [];
    const links = cell(this.data.links[0]).map((path) => link(this.data.links[1], path));
    const lines = [element("p", {}, cell("message")), element("p", { class: "hint" }, cell("warnings"))];
    return [...lines, element("p", {}, links)];
  }

  sort(column) {
    [this.way, this.sorted] = [this.sorted === column ? -this.way : 1, column];
    for (const head of this.heads) head.removeAttribute("aria-sort");
    this.heads[column].setAttribute("aria-sort", this.way > 0 ? "ascending" : "descending");
    this.select();
  }

  /** Empty cells come last, either way. */
  select() {
    const { rows, shares } = this.table;
    const texts = this.filters.map((input, column) => [column, input.value.trim().toLowerCase()]);
    const tests = texts.filter(([, text]) => text).map(([column, text]) => [column, filterOf(text, shares[column])]);
    this.indices = [...rows.keys()].filter((index) => tests.every(([column, suits]) => suits(rows[index][column])));
    const order = (a, b) => (this.isNumeric[this.sorted] ? a - b : collator.compare(shown(a), shown(b)));
    const compare = (a, b) => (a === null) - (b === null) || this.way * order(a, b);
    if (this.sorted !== undefined) this.indices.sort((a, b) => compare(rows[a][this.sorted], rows[b][this.sorted]));
    this.turnTo(0);
  }

  turnTo(start) {
    const [count, all] = [this.indices.length, this.table.rows.length];
    const some = this.indices.slice(start, start + PAGE);
    this.body.replaceChildren(...some.map((index) => this.row(index)));
    const cardOf = (index) => card(this.table, index, this.page.scenes[index], () => this.pick(index));
    if (this.cards) this.cards.replaceChildren(...some.map(cardOf));
    const turner = (text, name, to) =>
      Object.assign(
        button(text, name, () => this.turnTo(to)),
        { disabled: to < 0 || to >= count },
      );
    const range = count > PAGE ? `${start + 1} to ${start + some.length} of ` : "";
    const turners =
      count > PAGE ? [turner("◀", "Previous rows", start - PAGE), turner("▶", "Next rows", start + PAGE)] : [];
    const text = `${range}${count} row${count === 1 ? "" : "s"}${count < all ? `, filtered from ${all}` : ""}`;
    this.pager.replaceChildren(element("span", { class: "hint count" }, all > FEW ? text : ""), ...turners);
    this.scroller.scrollTop = 0;
    this.highlight(this.picked);
  }

  row(index) {
    const cells = this.table.rows[index].map((value, column) => this.cell(value, column));
    const badge = `badge ${this.table.rows[index][this.table.columns.indexOf("severity")]}`;
    const number = this.data.is_marked && element("td", {}, element("span", { class: badge }, `${index + 1}`));
    const onkeydown = (event) => event.key === "Enter" && event.target === event.currentTarget && this.pick(index);
    const picking = this.data.spots.length ? { tabindex: 0, onclick: () => this.pick(index), onkeydown } : {};
    return element("tr", { "data-row": index, ...picking }, number, cells);
  }

  cell(value, column) {
    const [name, isShare] = [this.table.columns[column], this.table.shares[column]];
    if (name === this.data.links?.[0])
      return element(
        "td",
        {},
        value.map((path) => link(this.data.links[1], path)),
      );
    const text = shown(value, isShare);
    if (WORDS.includes(name)) return element("td", {}, element("span", { "data-word": text }, text));
    const cell = element("td", { class: this.isNumeric[column] ? "number" : text.length > 40 && "long" }, text);
    if (isShare && value !== null) cell.style.setProperty("--share", `${100 * Math.min(value, 1)}%`);
    return cell;
  }

  /** A second click lets go of a mark. */
  pick(index) {
    const spot = this.data.spots[index];
    this.onPick(this, index === this.picked && (spot?.marks || spot?.cut || spot?.colour >= 0) ? undefined : index);
  }

  /** Picks a row, and turns to it. */
  reveal(index) {
    const at = this.indices.indexOf(index);
    this.turnTo(at - (at % PAGE));
    this.onPick(this, index);
    this.scroller.scrollTop = this.body.children[at % PAGE].offsetTop - this.scroller.clientHeight / 2;
  }

  highlight(index) {
    this.picked = index;
    for (const node of [...this.body.children, ...(this.cards.children ?? [])])
      node.classList.toggle("picked", node.dataset.row === `${index}`);
    this.plot?.show(this.indices, index);
  }
}
