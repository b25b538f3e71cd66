// Uploading, and the lists from which a data set is picked.

import { call } from "./client.js";
import { fill } from "./elements.js";

let known = [];

export function offer(select) {
  const words = JSON.parse(select.dataset.sets || "[]").map((word) => [word, word]);
  fill(select, [...words, ...known.map(({ href, text }) => [href, text])]);
}

export async function refresh() {
  known = (await call("/datasets")).datasets.flatMap(({ name, layers }) => [
    { href: `/datasets/${name}`, text: name, collection: layers.length === 1 ? layers[0].collection : null },
    ...layers
      .filter((layer) => layer.name)
      .map(({ name: layer, collection }) => ({ href: `/datasets/${name}::${encodeURIComponent(layer)}`, text: `${name}::${layer}`, collection })),
  ]);
  document.querySelectorAll("[data-sets]").forEach(offer);
}

export function collectionOf(href) {
  const { collection, text } = known.find((entry) => entry.href === href);
  if (!collection) throw new Error(`${text} is not one layer or table. Pick one of its layers.`);
  return collection;
}

export async function upload(files, { signal, tell }) {
  const said = [];
  for (const file of files) {
    const plain = file.name.normalize("NFD").replace(/\p{M}/gu, "").replace(/[^\w.-]+/g, "_").replace(/^[_.-]+(?=.*\.)/, "");
    const name = plain.replace(/\.\w+$/, (ending) => ending.toLowerCase()).replace(/^\./, "data.");
    if (known.some((entry) => entry.text === name) && !confirm(`Replace the data set ${name}?`)) continue;
    tell(`Uploading ${name}`);
    const { warnings } = await call(`/datasets/${name}`, { method: "PUT", body: file, signal });
    said.push(`Stored ${name}.`, ...warnings);
    await refresh();
  }
  return said.join(" ");
}
