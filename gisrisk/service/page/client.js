// The service's API.

const POLL_MS = 100;
const PAGE_SIZE = 10000;

export async function call(path, options = {}) {
  const response = await fetch(new URL(path, location.origin), options);
  const content = await response.json();
  if (!response.ok) throw new Error(content.detail);
  return content;
}

export async function allFeatures(collection, signal, filter = {}) {
  let features = [];
  for (;;) {
    const query = new URLSearchParams({ ...filter, limit: PAGE_SIZE, offset: features.length });
    const page = await call(`/collections/${collection}/items?${query}`, { signal });
    features = features.concat(page.features);
    if (!page.links.some((link) => link.rel === "next")) return features;
  }
}

// Runs a tool as a job, which is dismissed if the step is cancelled.
export async function run(tool, inputs, { signal, showStatus }) {
  const description = await call(`/processes/${tool}`, { signal });
  const wanted = {};
  for (const name of Object.keys(description.outputs)) {
    wanted[name] = { transmissionMode: name === "summary.json" ? "value" : "reference" };
  }
  let job = await call(`/processes/${tool}/execution`, {
    method: "POST",
    headers: { "Content-Type": "application/json", Prefer: "respond-async" },
    body: JSON.stringify({ inputs, outputs: wanted, response: "document" }),
  });
  const path = `/jobs/${job.jobID}`;
  while (["accepted", "running"].includes(job.status)) {
    if (signal.aborted) await call(path, { method: "DELETE" });
    signal.throwIfAborted();
    showStatus(`${description.title}: ${job.message}, ${job.progress} %`);
    await new Promise((resume) => setTimeout(resume, POLL_MS));
    job = await call(path);
  }
  const outputs = await call(`${path}/results`, { signal });
  return {
    path,
    description,
    outputs,
    summary: outputs["summary.json"].value,
    collection: (name) => `job:${job.jobID}:${name}`,
    layer: (name, filter) => allFeatures(`job:${job.jobID}:${name}`, signal, filter),
    columns: (name) => description.outputs[name].schema.properties.features.items.properties.properties.properties,
  };
}
