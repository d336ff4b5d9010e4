// Asking the server what is new, and acting on what the operator does.
const POLL_MS = 300, CATCH_UP_MS = 30, RETRY_MS = 1500, PATIENCE_MS = 10000, MOST_ROWS = 300;
const token = new URLSearchParams(location.search).get("token");
const lists = [
  { id: "events", draw: drawStep },
  { id: "messages", draw: drawMessage },
  { id: "trades", draw: drawTrade },
  { id: "refusals", draw: drawRefusal },
].map((list) => ({ ...list, name: list.id, seen: 0 }));
const drawn = new Map();
let chosen = "";
let paused = false;
let choices = 0; // an answer to a question from before the operator's latest choice is dropped
let wake = () => {};

async function ask(path, options = {}) {
  const response = await fetch(path, {
    headers: { Authorization: `Bearer ${token}` },
    referrerPolicy: "strict-origin", // without the token; with none, some browsers send no Origin
    signal: AbortSignal.timeout(PATIENCE_MS),
    ...options,
  });
  if (response.ok) return response.json();
  throw Object.assign(new Error(await response.text()), { status: response.status });
}

function setStatus(text, classes) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("status").className = classes;
  document.body.classList.toggle("gone", classes === "bad");
}

// Drawing again would lose the text that the operator has selected.
function drawIfChanged(draw, value) {
  const text = JSON.stringify(value);
  if (drawn.get(draw) !== text) draw(value);
  drawn.set(draw, text);
}

function extend(list, rows) {
  const box = byId(list.id);
  for (const row of rows) {
    const gap = leftOut(row.number - list.seen - 1, list.id);
    box.prepend(list.draw(row), ...(gap ? [gap] : []));
    list.seen = row.number;
  }
  while (box.children.length > MOST_ROWS) box.lastChild.remove();
}

// Returns whether the server has more to tell.
async function refresh() {
  const asked = choices;
  const query = new URLSearchParams(lists.map((list) => [list.name, list.seen]));
  query.set("series", chosen);
  const state = await ask(`/state?${query}`);
  if (asked !== choices) return true;
  document.title = `${state.venue} · venuekit`;
  byId("venue").textContent = state.venue;
  byId("where").textContent = `${state.comp_id} · FIX on port ${state.port}`;
  byId("find").placeholder = `Find among ${state.listed.toLocaleString()} series, such as: 100 call`;
  byId("agents").hidden = !state.agents;
  clientNames = state.clients.map((client) => client.name);
  drawIfChanged(drawBook, state.book);
  drawIfChanged(drawClients, state.clients);
  for (const list of lists) extend(list, state.lists[list.name].rows);
  return lists.some((list) => list.seen < state.lists[list.name].count);
}

async function poll() {
  for (let served = -1; ; ) {
    let delay = POLL_MS;
    try {
      if (served !== choices || !(paused || document.hidden)) {
        served = choices;
        if (await refresh()) delay = CATCH_UP_MS;
      }
      setStatus(paused ? "Paused" : "Live", paused ? "soft" : "good");
    } catch (error) {
      if (error.status === 403) return setStatus("The server has restarted. Open the new address that it printed.", "bad");
      setStatus("The server is gone. Trying again…", "bad");
      [delay, served] = [RETRY_MS, -1];
    }
    await new Promise((resolve) => setTimeout((wake = resolve), delay));
  }
}

function changed() {
  choices++;
  wake();
}

function choose(series) {
  chosen = series;
  byId("follow").checked = !series;
  byId("found").hidden = true;
  changed();
}

async function find() {
  const words = byId("find").value;
  const found = await ask(`/series?${new URLSearchParams({ find: words })}`).catch(() => null);
  if (!found || words !== byId("find").value || document.activeElement !== byId("find")) return;
  const rest = found.count ? leftOut(found.count - found.series.length, "series") : make("p", "soft", "No series fits.");
  byId("found").replaceChildren(...found.series.map((symbol) => seriesButton(symbol, "")), rest || "");
  byId("found").hidden = false;
}

const typed = [];
let recalled = 0;

async function operate(line) {
  const box = byId("outcome");
  box.replaceChildren(make("div", "command mono", line));
  const lost = "The server did not answer, so the command may or may not have run.";
  const outcome = await ask("/command", { method: "POST", body: line })
    .catch((error) => ({ error: error.status ? error.message : lost }));
  if (outcome.error) {
    byId("line").value ||= line; // to be put right
    return box.append(make("p", "bad", outcome.error));
  }
  box.append(...outcome.events.map(drawEvent), leftOut(outcome.more, "events") || "");
  if (!outcome.events.length) box.append(make("p", "soft", "Done. It caused no events."));
  changed();
}

byId("operator").onsubmit = (event) => {
  event.preventDefault();
  const line = byId("line").value.trim();
  if (!line) return;
  recalled = typed.push(line);
  byId("line").value = "";
  operate(line);
};
byId("line").onkeydown = (event) => {
  const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!move) return;
  event.preventDefault();
  recalled = Math.max(0, Math.min(typed.length, recalled + move));
  byId("line").value = typed[recalled] ?? "";
};
byId("aim").onclick = () => {
  const rest = byId("line").value.replace(/\s*series=\S*/, "").trimEnd();
  byId("line").value = `${rest} series=${byId("ladder").dataset.symbol ?? ""}`;
  byId("line").focus();
  byId("line").setSelectionRange(rest.length, rest.length);
};
byId("find").oninput = byId("find").onclick = find;
byId("finder").onkeydown = async (event) => {
  const stops = [byId("find"), ...byId("found").querySelectorAll("button")];
  const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (move) {
    event.preventDefault();
    stops[stops.indexOf(event.target) + move]?.focus();
  } else if (event.key === "Escape") {
    byId("found").hidden = true;
  } else if (event.key === "Enter" && event.target === byId("find")) {
    await find();
    byId("found").querySelector("button")?.click();
  }
};
document.addEventListener("click", (event) => {
  if (event.target.dataset.series) {
    choose(event.target.dataset.series);
    byId("book").scrollIntoView({ block: "nearest" });
  } else if (!event.target.closest("#finder")) byId("found").hidden = true;
});
byId("follow").onchange = (event) => choose(event.target.checked ? "" : byId("ladder").dataset.symbol ?? "");
byId("pause").onclick = (event) => {
  paused = !paused;
  event.target.textContent = paused ? "Resume" : "Pause";
  wake();
};
for (const list of lists.slice(0, 2)) {
  byId(`all_${list.id}`).onchange = (event) => {
    Object.assign(list, { name: event.target.checked ? event.target.id : list.id, seen: 0 });
    byId(list.id).replaceChildren();
    changed();
  };
}
poll();
