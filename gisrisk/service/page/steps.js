// One thing at a time, with its progress. A new step cancels the last, so no late answer lands under a new question.

const bar = document.querySelector("#status");
const [label, cancel] = bar.children;
let current = new AbortController();

cancel.onclick = () => step(async () => "Cancelled.");

export async function step(work) {
  current.abort();
  current = new AbortController();
  const { signal } = current;
  const showStatus = (text, state = "busy") => {
    if (signal.aborted) return;
    label.textContent = text;
    bar.className = state;
    cancel.hidden = state !== "busy";
  };
  showStatus("Working");
  try {
    showStatus((await work({ signal, showStatus })) ?? "", "done");
  } catch (error) {
    showStatus(error.message, "failed");
  }
}
