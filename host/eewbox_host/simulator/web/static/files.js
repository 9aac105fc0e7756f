// A person's own telegrams: pasted, dropped or chosen. The server reads them, and says what it refused.

import { pair, pick, word } from "./words.js";

const $ = (id) => document.getElementById(id);
const MIB = 2 ** 20;
let shown = { causes: [] };

export function showRefusals(refusals = shown) {
  const { causes, more, good } = (shown = refusals);
  const lines = [...causes, ...(more ? [pair("more", more)] : [])];
  $("refusals").hidden = !lines.length;
  $("refusals").querySelector("h2").textContent = good ? word("partly", good) : word("refused");
  const items = lines.map((line) => Object.assign(document.createElement("li"), { textContent: pick(line) }));
  $("refusals").querySelector("ul").replaceChildren(...items);
  if (lines.length) $("refusals").scrollIntoView({ block: "nearest" });
}

export function showLimit({ bytes }) {
  $("limit").textContent = word("limit", bytes / MIB);
  $("text").placeholder = word("paste");
}

async function upload(files, limits) {
  const refuse = (...cause) => showRefusals({ causes: [pair(...cause)] });
  if (files.length > limits.files || files.reduce((sum, file) => sum + file.size, 0) > limits.bytes) {
    return refuse("large", limits.bytes / MIB, limits.files);
  }
  const body = new FormData();
  for (const file of files) {
    try {
      body.append("file", new Blob([await file.arrayBuffer()]), file.name);
    } catch {
      return refuse("unreadable", file.name);
    }
  }
  try {
    const response = await fetch("files", { method: "POST", body });
    if (!response.ok) refuse("unsent", await response.text());
  } catch (error) {
    refuse("unsent", error.message);
  }
}

/** `limits` gives them, or nothing while the box takes no files. */
export function wireFiles(limits) {
  const take = async (files, text = "") => {
    if (!files.length && text.trim()) files = [new File([text], word("pasted"))];
    if (!files.length || !limits()) return;
    $("reading").hidden = false;
    await upload([...files], limits());
    $("reading").hidden = true;
  };
  const takeTransfer = (event, transfer) => {
    if (event.target === $("text") && !transfer.files.length) return; // there, text is for editing
    event.preventDefault();
    take(transfer.files, transfer.getData("text/plain"));
  };
  $("submit").onclick = () => ($("text").value.trim() ? take([], $("text").value) : $("text").focus());
  $("browse").onclick = () => $("files").click();
  $("files").onchange = () => {
    take($("files").files);
    $("files").value = ""; // so that the same file can be chosen again
  };
  $("dismiss").onclick = () => showRefusals({ causes: [] });
  document.onpaste = (event) => takeTransfer(event, event.clipboardData);
  document.ondragover = (event) => {
    event.preventDefault(); // or the browser would leave the page for the file
    $("target").hidden = !limits() || !event.dataTransfer.types.includes("Files");
  };
  document.ondragleave = () => ($("target").hidden = true);
  document.ondrop = (event) => {
    $("target").hidden = true;
    takeTransfer(event, event.dataTransfer);
  };
}
