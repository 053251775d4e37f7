// Text from a user or the server is only ever set as text, never as HTML.

const POLL_MS = 500; // often enough to look alive
const UNDER_WAY = ["queued", "running"];

const part = (id) => document.getElementById(id);
const element = (tag, ...children) => {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
};
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

let token = "";
let list = null; // the file's name and content, and the corrections of its columns
let readings = 0;
let job = null;
let shown = null; // the job whose report is on the page

function askForToken() {
  const dialog = part("sign-in");
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue && part("token").value.trim()), { once: true });
  });
}

async function ask(route, method = "GET", body = undefined) {
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(route, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error("The server does not answer. See that it runs, and try again.");
  });
  if (response.ok) return response;
  if (response.status === 401 && (token = await askForToken())) return ask(route, method, body);
  const answer = await response.json().catch(() => ({}));
  throw Object.assign(new Error(answer.error ?? `The server answered with status ${response.status}.`), { answer });
}

function on(target, type, action) {
  target.addEventListener(type, async (event) => {
    part("error").textContent = "";
    try {
      await action(event);
    } catch (error) {
      part("error").textContent = error.message;
    }
  });
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(file.size ? reader.result.split(",").pop() : "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose a CSV file or a workbook.`));
    reader.readAsDataURL(file);
  });
}

async function take(file) {
  if (!file) return;
  list = { name: file.name, content: await base64(file), columns: Object.create(null) };
  part("file").value = ""; // so that the same file can be chosen again once it is corrected
  await read();
}

function settings() {
  const fields = { allow_unserved: part("allow-unserved").checked };
  for (const input of part("vans").querySelectorAll("input[name]:enabled")) {
    if (input.value) fields[input.name] = input.type === "number" ? input.valueAsNumber : input.value;
  }
  return part("has-drone").checked ? fields : { ...fields, drone: null };
}

async function read() {
  const reading = ++readings;
  const upload = { ...list, depot: part("depot").value.trim(), settings: settings() };
  try {
    const answer = await (await ask("v1/lists", "POST", upload)).json();
    if (reading === readings) showList(answer);
    return answer.problem;
  } catch (error) {
    if (reading !== readings) return null; // a later change has overtaken it
    showList(error.answer ?? {});
    throw error;
  }
}

function showList({ columns = [], choices, notes = [], problem, customers, stations }) {
  const counts = problem ? `has ${counted(customers, "stop")} and ${counted(stations, "charger")}` : "cannot be planned yet";
  part("summary").textContent = `${list.name} ${counts}.`;
  part("understood").hidden = !columns.length;
  const focused = [...part("columns").querySelectorAll("select")].indexOf(document.activeElement);
  part("columns").replaceChildren(...columns.map((column) => columnRow(column, choices)));
  part("columns").querySelectorAll("select")[focused]?.focus();
  part("notes").replaceChildren(...notes.map((note) => element("li", note)));
  part("plan").disabled = Boolean(job?.isUnderWay);
}

function columnRow({ heading, meaning, unit, samples }, choices) {
  const label = (choice) => (choice === "text" ? "text, only shown" : choice);
  const select = element("select", ...choices.map((choice) => new Option(label(choice), choice)));
  select.value = list.columns[heading] ?? meaning;
  select.ariaLabel = `What ${heading} holds`;
  on(select, "change", () => {
    list.columns[heading] = select.value;
    return read();
  });
  const cells = [[heading], [select, unit && ` read in ${unit}`], [samples.join(" · ")]];
  return element("tr", ...cells.map((children) => element("td", ...children)));
}

function showUnderWay(isUnderWay) {
  job.isUnderWay = part("plan").disabled = isUnderWay;
  part("share").hidden = !isUnderWay;
  part("stop").hidden = !(isUnderWay && job.route);
}

async function plan() {
  job = { name: list.name.replace(/\.\w+$/, "") };
  showUnderWay(true);
  try {
    const problem = await read();
    if (!problem) return;
    const request = { problem, time_limit: part("seconds").valueAsNumber };
    part("result").hidden = true;
    job.route = `v1/jobs/${(await (await ask("v1/jobs", "POST", request)).json()).id}`;
    showUnderWay(true);
    const state = await watch();
    if (state.error) part("error").textContent = state.error;
    if (state.plan) await showReport();
  } finally {
    showUnderWay(false);
  }
}

async function watch() {
  for (;;) {
    const state = await (await ask(job.route)).json();
    part("share").value = state.progress?.share ?? 0;
    part("progress").textContent = inWords(state);
    if (!UNDER_WAY.includes(state.status)) return state;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

function inWords({ status, progress, plan }) {
  if (status === "queued") return "Waiting for other plans to finish.";
  if (status !== "running") return `${status === "cancelled" ? "Stopped" : "Finished"}${plan ? "" : " without a plan"}.`;
  if (progress?.objective == null) return "Looking for a first plan. The first search on a server takes a minute to start.";
  job.first ??= progress.objective;
  const gain = progress.objective < job.first ? `, down from ${job.first.toFixed(2)}` : "";
  return `After ${Math.round(progress.seconds)} s the best plan costs ${progress.objective.toFixed(2)}${gain}.`;
}

// A plain link could not carry the token.
const fetched = async (route) => URL.createObjectURL(await (await ask(`${shown.route}/${route}`)).blob());

async function showReport() {
  shown = job;
  URL.revokeObjectURL(part("report").src);
  part("report").src = await fetched("report");
  part("result").hidden = false;
  part("result").scrollIntoView();
}

async function download({ route, suffix }) {
  Object.assign(element("a"), { href: await fetched(route), download: `${shown.name}-plan${suffix}` }).click();
}

addEventListener("dragover", (event) => event.preventDefault());
on(window, "drop", (event) => {
  event.preventDefault();
  return take(event.dataTransfer.files[0]);
});
on(part("choose"), "click", () => part("file").click());
on(part("file"), "change", () => take(part("file").files[0]));
on(part("example"), "click", async () => {
  part("depot").value = "";
  await take(new File([await (await ask("static/example.csv")).blob()], "example.csv"));
});
on(part("depot"), "change", read);
on(part("vans"), "change", () => {
  part("drone").disabled = !part("has-drone").checked;
  return list && read();
});
on(part("vans"), "submit", (event) => {
  event.preventDefault();
  return plan();
});
on(part("stop"), "click", () => ask(job.route, "DELETE"));
for (const button of part("downloads").children) on(button, "click", () => download(button.dataset));
part("drone").disabled = !part("has-drone").checked; // a browser may restore the form
