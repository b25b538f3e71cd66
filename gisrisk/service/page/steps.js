// One thing at a time, with its progress. A new step cancels the last, so no late answer lands under a new question.

const bar = document.querySelector("#status");
const [words, cancel] = bar.children;
let current = new AbortController();

cancel.onclick = () => step(async () => "Cancelled.");

export async function step(work) {
  current.abort();
  const { signal } = (current = new AbortController());
  const tell = (text, state = "busy") => {
    if (signal.aborted) return;
    [words.textContent, bar.className, cancel.hidden] = [text, state, state !== "busy"];
  };
  tell("Working");
  try {
    tell((await work({ signal, tell })) ?? "", "done");
  } catch (error) {
    tell(error.message, "failed");
  }
}
