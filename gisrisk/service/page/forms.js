// A form from a process description, and the inputs from that form.

import { offer } from "./datasets.js";
import { element, fill } from "./elements.js";

function control(name, { keywords: [kind], schema, minOccurs }) {
  const own = { name, required: minOccurs > 0 && kind === "layer" };
  if (kind === "pairs") return element("textarea", { ...own, rows: 2, placeholder: "FIELD=…, one a line" });
  if (!["layer", "file", "choice", "flag"].includes(kind)) {
    const range = kind === "number" ? { type: "number", step: "any", min: schema.minimum ?? "", max: schema.maximum ?? "" } : {};
    return element("input", { ...own, ...range, placeholder: schema.default ?? (kind === "list" ? "ITEM; ITEM" : "") });
  }
  const select = element("select", own);
  if (kind === "flag") fill(select, [["true", "yes"], ["false", "no"]]);
  else if (kind === "choice") fill(select, schema.enum.map((word) => [word, word]));
  else {
    select.dataset.sets = JSON.stringify(schema.anyOf?.find((form) => form.enum)?.enum ?? []);
    offer(select);
  }
  if (schema.default !== undefined) select.options[0].text = `default: ${{ true: "yes", false: "no" }[schema.default] ?? schema.default}`;
  return select;
}

export function formFor({ description, inputs }) {
  const labels = (isMain) =>
    Object.entries(inputs)
      .filter(([, input]) => input.keywords.includes("main") === isMain)
      .map(([name, input]) => element("label", { title: `${name}: ${input.description}` }, input.title + (input.minOccurs ? " *" : ""), control(name, input)));
  const fields = Object.entries(inputs.set?.schema.properties ?? {}).map(([name, field]) =>
    element("p", {}, element("b", {}, name), ` ${field.title}. ${field.description}`),
  );
  const folded = (title, parts) => element("details", { hidden: !parts.length }, element("summary", {}, title), ...parts);
  return [element("p", {}, description), ...labels(true), folded("Advanced", labels(false)), folded("Fields", fields)];
}

function pairs(text, title) {
  const found = new Map();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const [, key, value] = line.match(/^\s*([^=]*?)\s*=\s*(.*?)\s*$/) ?? [];
    if (!key || found.has(key)) throw new Error(`${title} has "${line}"; expected FIELD=…, once for each field.`);
    found.set(key, value);
  }
  return Object.fromEntries(found);
}

// What is left empty is not sent, so that a settings file or the default decides, and the summary says so.
export function inputsFrom(form, { inputs }) {
  const found = {};
  for (const [name, text] of new FormData(form)) {
    if (!text.trim()) continue;
    const { keywords: [kind], title } = inputs[name];
    if (kind === "pairs") found[name] = { value: pairs(text, title) };
    else if (kind === "number") found[name] = Number(text);
    else if (kind === "flag") found[name] = text === "true";
    else found[name] = ["layer", "file"].includes(kind) && text.startsWith("/") ? { href: text } : text;
  }
  return found;
}
