// The service's API.

export async function call(path, options = {}) {
  const response = await fetch(new URL(path, location.origin), options);
  const content = await response.json();
  if (!response.ok) throw new Error(content.detail);
  return content;
}

export async function features(collection, signal, filter = {}) {
  let found = [];
  for (;;) {
    const query = new URLSearchParams({ ...filter, limit: 10000, offset: found.length });
    const page = await call(`/collections/${collection}/items?${query}`, { signal });
    found = found.concat(page.features);
    if (!page.links.some((link) => link.rel === "next")) return found;
  }
}

// Runs a tool as a job, which is dismissed if the step is cancelled.
export async function run(tool, inputs, { signal, tell }) {
  const description = await call(`/processes/${tool}`, { signal });
  const mode = (name) => ({ transmissionMode: name === "summary.json" ? "value" : "reference" });
  const wanted = Object.fromEntries(Object.keys(description.outputs).map((name) => [name, mode(name)]));
  let job = await call(`/processes/${tool}/execution`, {
    method: "POST",
    headers: { "Content-Type": "application/json", Prefer: "respond-async" },
    body: JSON.stringify({ inputs, outputs: wanted, response: "document" }),
  });
  const path = `/jobs/${job.jobID}`;
  while (["accepted", "running"].includes(job.status)) {
    if (signal.aborted) await call(path, { method: "DELETE" });
    signal.throwIfAborted();
    tell(`${description.title}: ${job.message}, ${job.progress} %`);
    await new Promise((resume) => setTimeout(resume, 100));
    job = await call(path);
  }
  const outputs = await call(`${path}/results`, { signal });
  return {
    path,
    description,
    outputs,
    summary: outputs["summary.json"].value,
    layer: (name, filter) => features(`job:${job.jobID}:${name}`, signal, filter),
    columns: (name) => description.outputs[name].schema.properties.features.items.properties.properties.properties,
  };
}
