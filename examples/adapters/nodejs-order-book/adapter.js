// nodejs-order-book 10.1.1, speaking the protocol of docs/engines.md. In this folder:
//   npm install && venuekit conform --engine "node adapter.js"

const readline = require("node:readline");
const { OrderBook } = require("nodejs-order-book");

const HELLO = {
  protocol: 1,
  name: "nodejs-order-book",
  plugins: [],
  instructions: ["tif=ioc"],
  lacks: ["ticks", "states", "listing", "keep-place", "id-checks", "support-checks"],
};

let books; // by symbol
let orders; // by id: its book, its side, and how much has filled

function resting(series) {
  const { bids, asks } = books.get(series).snapshot();
  return [...bids, ...asks]
    .flatMap((level) => level.orders)
    .map(({ side, id, size, price }) => ({ side, id, qty: size, price: String(price) }));
}

function best(series, side, pick) {
  const ours = resting(series).filter((order) => order.side === side);
  const price = String(pick(...ours.map((order) => order.price)));
  const qty = ours.reduce((sum, order) => sum + (order.price === price ? order.qty : 0), 0);
  return qty ? { qty, price } : null;
}

// The engine lists the resting orders that it filled, and at most one that it filled in part.
function outcome(id, qty, { done, partial, partialQuantityProcessed, err }) {
  const order = orders.get(id);
  if (err) return [{ event: "rejected", id }];
  const fills = done.filter((other) => other.id !== id).map((other) => [other, other.size]);
  if (partial && partial.id !== id) fills.push([partial, partialQuantityProcessed]);
  const events = fills.map(([other, size]) => {
    qty -= size;
    order.filled += size;
    orders.get(other.id).filled += size;
    const parties = { [order.side]: id, [other.side]: other.id };
    return { event: "traded", series: order.series, qty: size, price: String(other.price), ...parties };
  });
  if (qty > 0 && !books.get(order.series).order(id)) events.push({ event: "cancelled", id, qty });
  return events;
}

function apply({ command, id, symbol, series, side, qty, price, instructions }) {
  series ??= books.keys().next().value;
  const order = orders.get(id);
  const book = books.get(order?.series);
  switch (command) {
    case "series":
      books.set(symbol, new OrderBook());
      return [];
    case "buy":
    case "sell": {
      orders.set(id, { series, side, filled: 0 });
      const terms = { id, side, size: qty, timeInForce: instructions.tif ? "IOC" : "GTC" };
      const to = books.get(series);
      return outcome(id, qty, price === null ? to.market(terms) : to.limit({ ...terms, price: +price }));
    }
    case "replace":
      if (!order || qty < 1) return [{ event: "rejected", id }];
      if (qty > order.filled && price !== null) {
        const size = qty - order.filled; // the engine takes what is to be open, not the total
        return outcome(id, size, book.modify(id, { size, price: +price }));
      }
      if (qty > order.filled && book.cancel(id)) {
        const size = qty - order.filled;
        return outcome(id, size, book.market({ id, side: order.side, size }));
      }
    // A total that has already filled is a cancel.
    // falls through
    case "cancel": {
      const gone = book?.cancel(id)?.order;
      return [gone ? { event: "cancelled", id, qty: gone.size } : { event: "rejected", id }];
    }
    case "book":
      return [{ event: "book", series, orders: resting(series) }];
    case "bbo":
      return [{ event: "bbo", series, bid: best(series, "buy", Math.max), offer: best(series, "sell", Math.min) }];
    default:
      return [];
  }
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const message = JSON.parse(line);
  let answer = HELLO;
  if (message.type === "reset") [books, orders, answer] = [new Map(), new Map(), { ok: true }];
  if (message.type === "command") answer = { events: apply(message) };
  console.log(JSON.stringify(answer));
});
