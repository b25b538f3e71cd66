// Pieces of the page. Text only ever enters it as text nodes, never as markup.

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function setOptions(select, choices) {
  const chosen = select.value;
  select.replaceChildren(new Option("", ""));
  for (const [value, text] of choices) select.append(new Option(text, value, false, String(value) === chosen));
}

export function formatValue(value) {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  if (Math.abs(value) >= 1000) return value.toFixed(0);
  return Math.abs(value) < 1e-4 ? value.toExponential(2) : String(Number(value.toPrecision(4)));
}

// A chance is never rounded to never or to certain.
export function percent(chance) {
  if (chance === null) return "unknown";
  if (chance > 0 && chance < 0.001) return "under 0.1 %";
  return chance > 0.999 ? "over 99.9 %" : `${(100 * chance).toFixed(1)} %`;
}

// Only the columns that a tool declares are rounded: the user's own may be ids.
export function table(rows, names, declared = {}) {
  const heading = (name) => {
    const { title = name, description = "", "x-ogc-unit": unit } = declared[name] ?? {};
    return element("th", { title: `${name} ${description}` }, unit ? `${title} (${unit})` : title);
  };
  const cell = (value, name) =>
    element("td", { className: typeof value === "number" ? "number" : "" }, name in declared ? formatValue(value) : `${value ?? ""}`);
  const body = rows.map((row) => element("tr", {}, ...names.map((name) => cell(row[name], name))));
  return element("table", {}, element("thead", {}, element("tr", {}, ...names.map(heading))), element("tbody", {}, ...body));
}

export function figures(pairs) {
  const pair = ([term, value]) => element("div", {}, element("dt", {}, term), element("dd", {}, value));
  return element("dl", { className: "figures" }, ...pairs.map(pair));
}

export function messageList(messages) {
  const distinct = new Map(messages.map(({ text, warning }) => [text, warning]));
  return element("ul", {}, ...[...distinct].map(([text, warning]) => element("li", { className: warning ? "warning" : "" }, text)));
}
