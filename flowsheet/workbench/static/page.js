// What belongs to the whole page: its keys, and storing a dropped file in the folder.

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey)) return;
  const letter = event.key.toLowerCase();
  const key = letter === "z" && event.shiftKey ? "y" : letter;
  const typing = event.target.matches("input:not([type=range])") && event.target.dataset.kept !== event.target.value;
  const button = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (!button || (typing && key !== "s")) return;
  event.preventDefault();
  event.target.blur?.();
  button.click();
});

addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-unsaved=true]")) event.preventDefault();
});

// A file that misses its target must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

async function store(file) {
  let answer = { problem: "The file could not be stored. Is it over the limit on size?" };
  try {
    answer = await (await fetch(`/upload?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file })).json();
  } catch {}
  if (answer.problem) Quasar.Notify.create({ type: "negative", message: answer.problem, timeout: 8000 });
  return answer.name;
}
