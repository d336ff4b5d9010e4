// Clients' text reaches the page only as text nodes. The page's policy refuses any other way.
"use strict";
const byId = (id) => document.getElementById(id);
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const CLOCK = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  element.className = classes;
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

function stamp(time) {
  const element = make("time", "", CLOCK.format(time));
  element.title = new Date(time).toISOString();
  return element;
}

const leftOut = (count, what) => count > 0 && make("p", "soft", `${count.toLocaleString()} more ${what} not shown.`);
let clientNames = [];

// A quote's id is FIRM.SERIES.bid, where the firm says enough. An agent's begins with "house.".
function party(id, classes) {
  const [, firm] = /^([^:]+)\.[^.:]+\.(?:bid|offer)$/.exec(id) ?? [];
  const isClient = id.includes(":") || clientNames.includes(firm);
  const name = isClient ? (firm ? `${firm} quote` : id) : (firm ?? id).replace(/^house\./, "");
  return Object.assign(make("span", `${classes} ${isClient ? "client" : ""}`, name), { title: id });
}

function seriesName(symbol) {
  const parts = /^(.+)(\d\d)(0[1-9]|1[0-2])(\d\d)([CP])(\d{8})$/.exec(symbol);
  if (!parts) return symbol;
  const [, root, year, month, day, right, strike] = parts;
  return `${root} ${+day} ${MONTHS[month - 1]} ${year} ${strike / 1000} ${right === "C" ? "call" : "put"}`;
}

function seriesButton(symbol, classes, text = seriesName(symbol)) {
  const button = make("button", classes, text);
  button.dataset.series = button.title = symbol;
  return button;
}

function drawOrder(order) {
  const chip = party(order.id, ["order", ...order.marks].join(" "));
  chip.append(" ", make("b", "", order.qty));
  if (order.note) chip.append(" ", make("small", "", order.note));
  return chip;
}

function drawBook(book) {
  byId("series").textContent = book ? seriesName(book.series) : "No series is listed.";
  if (!book) return;
  const moved = byId("ladder").dataset.symbol !== book.series;
  byId("ladder").dataset.symbol = book.series;
  byId("state").textContent = book.state;
  byId("state").className = book.state === "open" ? "good" : "bad";
  byId("symbol").textContent = book.series + (book.last ? ` · last ${book.last}` : "");
  const rows = book.levels.map((level) => make("tr", "",
    make("td", "bids", ...level.bids.map(drawOrder)),
    make("td", "price", level.price),
    make("td", "offers", ...level.offers.map(drawOrder))));
  byId("ladder").tBodies[0].replaceChildren(...rows);
  byId("held").replaceChildren(...[
    !rows.length && make("p", "soft", "Nothing rests in this series."),
    book.cut && make("p", "soft", "Orders deeper in the book are not shown."),
    book.held.length && make("h2", "", "Off the book: waiting, routed or in an auction"),
    book.held.length && make("div", "mono", ...book.held.map(drawOrder)),
  ].filter(Boolean));
  const inside = rows[book.levels.findIndex((level) => level.bids.length)] ?? rows.at(-1);
  if (moved && inside) byId("depth").scrollTop = inside.offsetTop - byId("depth").clientHeight / 2;
}

function drawClients(clients) {
  byId("clients").tBodies[0].replaceChildren(...clients.flatMap((client) => {
    const away = client.version ? "logged off" : "not yet seen";
    const row = make("tr", "",
      make("td", "client", client.name),
      client.logged_on ? make("td", "good", "logged on") : make("td", "soft", away),
      make("td", "", client.version),
      ...[client.next_in, client.next_out, client.orders].map((n) => make("td", "count", n)));
    if (!client.why) return [row];
    const why = Object.assign(make("td", "departure soft", client.why), { colSpan: 6 });
    return [row, make("tr", "", why)];
  }));
}

function drawEvent(event) {
  const sources = event.rules.map((rule) => make("p", "rule",
    make("b", "", `${rule.rule} `), `${rule.summary} `, make("span", "soft", rule.citation)));
  const why = sources.length
    ? make("details", "why", make("summary", "", event.why), ...sources)
    : event.why && make("p", "why", event.why);
  const kind = ["traded", "rejected", "cancelled", "repriced"].find((word) => event.text.startsWith(`${word} `));
  return make("div", `event ${kind ?? ""}`, make("span", "mono", event.text), why);
}

function drawStep(step) {
  const command = make("span", "command mono", step.command);
  return make("div", "row",
    make("div", "line", step.series ? make("span", "", command, " ", seriesButton(step.series, "link buy", "book")) : command, stamp(step.time)),
    ...step.events.map(drawEvent), leftOut(step.more, "events"));
}

function drawTrade(trade) {
  return make("div", "row",
    make("div", "line", make("b", "mono good", `${trade.qty}@${trade.price}`), seriesButton(trade.series, "link"), stamp(trade.time)),
    make("div", "parties soft", party(trade.buy ?? "?", "buy"), " bought from ", party(trade.sell ?? "?", "sell")));
}

function drawRefusal(refusal) {
  const who = make("span", "", make("b", "bad", `Refused ${refusal.comp_id || "a stranger"}: `), refusal.why);
  return make("div", "row line", who, stamp(refusal.time));
}

function drawMessage(message) {
  const way = `${message.incoming ? "→ from" : "← to"} ${message.client || "a stranger"} #${message.sequence}`;
  const name = make("b", message.refusal ? "bad" : message.incoming ? "buy" : "", message.name);
  const details = make("details", "row", make("summary", "",
    make("div", "line", make("span", "", name, " ", make("span", "soft", way)), stamp(message.time)),
    message.gist && make("div", "mono", message.gist)));
  const drawFields = () => details.append(make("div", "",
    make("table", "fields mono", ...message.fields.map(([tag, field, value, meaning]) => make("tr", "",
      make("td", "soft count", tag), make("td", "", field),
      make("td", "", make("b", "", value), meaning && make("span", "soft", ` ${meaning}`))))),
    leftOut(message.more, "fields")));
  details.addEventListener("toggle", drawFields, { once: true });
  return details;
}
