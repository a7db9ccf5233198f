// Settings works without this. It shows an upload's progress, and copies secrets.

import { all, flash } from "./dom.js";

/**
 * @param {HTMLFormElement} form
 * @param {string} message
 */
function refuse(form, message) {
  form.removeAttribute("aria-busy");
  for (const old of all(".problems, .uploading", form)) old.remove();
  const problem = Object.assign(document.createElement("p"), { className: "problems", role: "alert", tabIndex: -1, textContent: message });
  form.prepend(problem);
  problem.focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {XMLHttpRequest} request
 */
function showAnswer(form, request) {
  if (request.responseURL !== form.action) return location.assign(request.responseURL);
  const page = new DOMParser().parseFromString(request.responseText, "text/html");
  const answer = page.querySelector("main#main");
  if (!answer) return refuse(form, `The file was not read: the server or its proxy answered ${request.status}.`);
  document.title = page.title;
  document.getElementById("main")?.replaceChildren(...answer.childNodes);
  const start = all("main .problems")[0] ?? all("main h1")[0];
  start?.setAttribute("tabindex", "-1");
  start?.focus();
}

/** @param {HTMLFormElement} form */
function upload(form) {
  const fields = new FormData(form);
  const [file, limit] = [fields.get("file"), Number(fields.get("_limit"))];
  if (file instanceof File && file.size > limit) return refuse(form, `The file is larger than ${limit / 2 ** 20} MB. Choose a smaller one.`);
  form.querySelector(".problems")?.remove();
  const words = Object.assign(document.createElement("span"), { role: "status" });
  const bar = Object.assign(document.createElement("progress"), { value: 0 });
  const progress = Object.assign(document.createElement("label"), { className: "uploading" });
  progress.append(words, bar);
  form.append(progress);
  progress.scrollIntoView({ block: "nearest" });
  words.textContent = "Uploading the file";
  const request = new XMLHttpRequest();
  request.upload.onprogress = (event) => (bar.value = event.loaded / (event.total || 1));
  request.upload.onload = () => {
    words.textContent = "Reading the file";
    bar.removeAttribute("value");
  };
  request.onload = () => showAnswer(form, request);
  request.onerror = () => refuse(form, "The file did not arrive. Check your connection and send it again.");
  request.open("POST", form.action);
  request.send(fields);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.enctype !== "multipart/form-data") return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  form.setAttribute("aria-busy", "true");
  upload(form);
});

document.addEventListener("click", (event) => {
  const secret = event.target instanceof Element && event.target.closest("[data-copies-secret]")?.closest("li")?.querySelector(".secret");
  if (!secret) return;
  getSelection()?.selectAllChildren(secret);
  // Only a page served over HTTPS has the clipboard.
  const copied = navigator.clipboard?.writeText(secret.textContent ?? "") ?? Promise.reject();
  copied.then(() => flash("Copied."), () => flash("Selected. Copy it with your keyboard or menu."));
});

document.addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("[data-prints]")) print();
});
