// Users' text reaches the page only through textContent, so it stays text.
const byId = (id) => document.getElementById(id);
const steps = script.cases.flatMap((test) => test.steps.map((step) => ({ ...step, test })));
let current = 0;
let series = null;

function add(parent, tag, text = "", classes = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = classes;
  return parent.appendChild(element);
}

// Each step holds only the books that it changed.
function booksAt(index) {
  const books = new Map();
  for (let i = index; i >= 0 && steps[i].test === steps[index].test; i--) {
    for (const book of steps[i].books) if (!books.has(book.series)) books.set(book.series, book);
  }
  return books;
}

function addOrder(parent, order, classes, terms = "") {
  const side = order.side > 0 ? "buy" : "sell";
  const changed = steps[current].events.some((event) => event.ids.includes(order.id));
  const styles = ["order", side, ...classes, changed ? "changed" : ""];
  const chip = add(parent, "span", `${order.id} ${order.qty}${terms}`, styles.join(" "));
  if (order.note) add(chip, "small", ` ${order.note}`);
}

function drawBook() {
  const books = booksAt(current);
  const book = books.get(series) ?? [...books.values()][0];
  const symbols = [...books.keys()].sort().map((symbol) => new Option(symbol, symbol));
  byId("series").replaceChildren(...symbols);
  byId("series").value = book?.series;
  byId("state").textContent = book && book.state !== "open" ? book.state : "";
  const ladder = byId("ladder").tBodies[0];
  ladder.replaceChildren();
  byId("held").replaceChildren();
  if (!book) return;
  const entries = [...book.orders, ...book.away.map((quote) => ({ ...quote, styles: ["away"] }))];
  for (const price of [...new Set(entries.map((entry) => entry.price))].sort((a, b) => b - a)) {
    const row = add(ladder, "tr");
    const bids = add(row, "td", "", "bids");
    add(row, "td", price, "price");
    const offers = add(row, "td", "", "offers");
    for (const entry of entries.filter((entry) => entry.price === price)) {
      addOrder(entry.side > 0 ? bids : offers, entry, entry.styles);
    }
  }
  if (book.cut) add(byId("held"), "p", "Orders deeper in the book are left out.", "soft");
  if (book.held.length) add(byId("held"), "h2", "Off the book: queued, routed or in an auction");
  for (const order of book.held) addOrder(byId("held"), order, ["mono"], `@${order.price}`);
}

function drawEvents(step) {
  const list = byId("events");
  const cited = new Set();
  list.replaceChildren();
  for (const event of step.events) {
    const item = add(list, "div", "", `event ${event.text.split(" ")[0]}`);
    add(item, "div", event.text, "mono");
    if (event.why) add(item, "p", event.why, "why");
    for (const id of event.rules) cited.add(id);
  }
  if (step.more) add(list, "p", `${step.more} more events are left out.`, "soft");
  if (!step.events.length) add(list, "p", "This command caused no events.", "soft");
  if (cited.size) add(list, "h2", "The rules, and their sources", "sources");
  for (const id of cited) {
    const line = add(list, "p", "", "rule");
    add(line, "b", `${id} `);
    add(line, "span", `${step.test.rules[id].summary} `);
    add(line, "span", step.test.rules[id].citation, "soft");
  }
}

function show(index) {
  if (!steps.length) return;
  steps[current].item.removeAttribute("aria-current");
  current = Math.max(0, Math.min(steps.length - 1, index));
  const step = steps[current];
  step.item.setAttribute("aria-current", "step");
  step.item.scrollIntoView({ block: "nearest" });
  series = step.books[0]?.series ?? series;
  byId("title").textContent = step.test.title || name;
  byId("where").textContent = `On ${step.test.venue}, at ${step.time}.`;
  byId("count").textContent = `${current + 1} of ${steps.length}`;
  drawBook();
  drawEvents(step);
}

steps.forEach((step, index) => {
  const first = script.cases.length > 1 && step.test !== steps[index - 1]?.test;
  if (first) add(byId("steps"), "li", step.test.title, "title");
  step.item = add(byId("steps"), "li", step.text);
  step.item.onclick = () => show(index);
});
byId("back").onclick = () => show(current - 1);
byId("next").onclick = () => show(current + 1);
byId("series").onchange = (event) => {
  series = event.target.value;
  drawBook();
};
document.addEventListener("keydown", (event) => {
  const moves = { ArrowRight: 1, ArrowDown: 1, j: 1, ArrowLeft: -1, ArrowUp: -1, k: -1 };
  const move = { ...moves, Home: -Infinity, End: Infinity }[event.key];
  if (!move || event.altKey || event.metaKey || event.target === byId("series")) return;
  event.preventDefault();
  show(current + move);
});
show((Number(location.hash.slice(1)) || 1) - 1);
