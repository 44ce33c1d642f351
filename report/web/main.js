// Builds the page from its data.

import { element, shown } from "./dom.js";
import { Sheet } from "./sheet.js";
import { Stage } from "./stage.js";

function heading({ command, title, verdict, figures, shares, warnings }) {
  const figure = ([name, value]) => {
    const [, words, unit] = /^(.*?)(?:_(um|mm2))?$/.exec(name);
    const text = [shown(value, shares.includes(name)), { um: " µm", mm2: " mm²" }[unit]];
    return element("div", {}, element("dt", {}, words.replaceAll("_", " ")), element("dd", {}, text));
  };
  const count = element("summary", {}, `${warnings.length} warning${warnings.length === 1 ? "" : "s"}`);
  const items = warnings.map((warning) => element("li", {}, warning));
  const words = element(
    "div",
    {},
    element("p", { class: "hint" }, `marquetry ${command}`),
    element("h1", {}, title),
    element("p", { class: "verdict" }, verdict),
  );
  const cautions =
    items.length > 0 && element("details", { open: items.length < 4 && "" }, count, element("ul", {}, items));
  return element("header", {}, words, element("dl", {}, figures.map(figure)), cautions);
}

/** The spots of the rows that pass the filters, in the sheets that mark them all. */
function marksOf(sheets) {
  const marks = ({ data: { spots }, table: { columns, rows }, indices }) =>
    indices.map((index) => {
      const [spot, cell] = [spots[index], (name) => rows[index][columns.indexOf(name)]];
      const [text, isWarning] = [`${index + 1}. ${cell("rule")}: ${cell("message")}`, cell("severity") === "warning"];
      return spot?.marks && { pieces: spot.marks, scene: spot.scene ?? 0, index, text, isWarning };
    });
  return sheets.flatMap((sheet) => (sheet.data.is_marked ? marks(sheet) : [])).filter(Boolean);
}

function build(page) {
  const onStep = (step) => sheets[0]?.highlight(step - 1);
  const onPick = (sheet, index) => {
    for (const own of sheets) own.highlight(own === sheet ? index : undefined);
    if (!stage) return;
    if (index === undefined) return stage.show({ scene: sheet.data.spots[0]?.scene });
    const [{ spots, is_marked, has_gallery }, title] = [sheet.data, sheet.titleOf(index)];
    const isNamed = page.rebuild || has_gallery || spots[index]?.cut || !spots[index];
    const [label, notes] = [sheet.table.rows[index][0], sheet.notesOf(index)];
    stage.show(spots[index], {
      index: is_marked ? index : undefined,
      title: isNamed ? title : undefined,
      label,
      notes,
    });
  };
  const onInstance = (name) => {
    const sheet = sheets.find((own) => own.data.spots[0]?.marks);
    const index = sheet?.table.rows.findIndex((row) => row[0] === name);
    if (sheet?.indices.includes(index)) sheet.reveal(index);
    else if (sheet) onPick(sheet, index < 0 ? undefined : index);
  };
  const sheets = page.sheets.map((data) => new Sheet(data, page, onPick));
  const stage = page.scenes.some(Boolean) && new Stage(page, { marks: () => marksOf(sheets), onStep, onInstance });
  const chart = (svg) => element("img", { alt: "A chart", src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  const charts = page.charts.map((svg) => element("section", {}, chart(svg)));
  const isBeside = (sheet) =>
    stage && !sheet.gallery && (sheet.data.spots.length > 0 || sheet.table.columns.length < 10);
  const nodes = (some) => some.map((sheet) => sheet.node);
  const [top, ...others] = nodes(sheets.filter(isBeside));
  const beside = element("div", { class: "column" }, sheets[0]?.gallery, top, charts, others);
  const below = nodes(sheets.filter((sheet) => !isBeside(sheet)));
  const [head, split] = [
    heading(page),
    stage ? element("div", { class: "split" }, stage.node, beside) : [sheets[0]?.gallery, ...charts],
  ];
  document.body.append(head, element("main", {}, split, below));
  new ResizeObserver(() => document.body.style.setProperty("--head", `${Math.min(head.offsetHeight, 220)}px`)).observe(
    head,
  );
  for (const sheet of sheets) {
    const first = sheet.data.has_gallery ? page.scenes.findIndex(Boolean) : (sheet.data.first ?? -1);
    if (first >= 0) sheet.reveal(first);
  }
}

build(JSON.parse(document.getElementById("data").textContent));
