// Reads and creates products on the catalog sample over jsontp, on a bare TCP socket.
// Usage: node jsontp.mjs HOST:PORT TOKEN
// The catalog must hold a product. What this program creates, it deletes again.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import net from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import zlib from "node:zlib";
import { decode, Encoder } from "cbor-x";

const [address, token] = process.argv.slice(2);
const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address ?? "") ?? [];
if (!port || !token) {
  console.error("usage: node jsontp.mjs HOST:PORT TOKEN");
  process.exit(2);
}

const encodings = {
  gzip: { pack: zlib.gzipSync, unpack: zlib.gunzipSync },
  deflate: { pack: zlib.deflateSync, unpack: zlib.inflateSync },
  br: { pack: zlib.brotliCompressSync, unpack: zlib.brotliDecompressSync },
};

const socket = net.connect({ host, port: Number(port), noDelay: true });
socket.setTimeout(30_000, () => socket.destroy(new Error("the server was silent for 30 s")));
await once(socket, "connect");
// jsontp has no terminator, but this server writes each response as one line.
const lines = createInterface({ input: socket })[Symbol.asyncIterator]();

function request(method, resource, headers = {}, body = text("")) {
  return JSON.stringify({ jsontp: "1.0", type: "request", resource, method, headers, body });
}

function text(content) {
  return { content, encoding: "identity" };
}

function binary(bytes, encoding = "identity") {
  return { content: Buffer.from(bytes).toString("base64"), encoding };
}

/** Reads a response, and checks its status and the fields that every response has. */
async function receive(code) {
  const { value: line, done } = await lines.next();
  assert.ok(!done, "the server closed the connection");
  const response = JSON.parse(line);
  assert.equal(response.status.code, code, `expected ${code}, got ${line}`);
  assert.equal(response.jsontp, "1.0");
  assert.equal(response.type, "response");
  assert.equal(typeof response.resource, "string");
  assert.ok(response.status["formal-message"] && response.status["human-message"]);
  assert.match(response.headers.date, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ\+0000$/);
  assert.match(response.headers.language, /^[a-z]{2}-[A-Z]{2}$/);
  return response;
}

function call(code, ...parts) {
  socket.write(request(...parts));
  return receive(code);
}

/** Returns the value that a response carries as JSON or CBOR. */
function valueOf({ headers, body }) {
  const isCBOR = headers["content-type"] === "application/cbor";
  const encoding = encodings[body.encoding];
  const sent = Buffer.from(body.content, isCBOR || encoding ? "base64" : "utf8");
  const bytes = encoding ? encoding.unpack(sent) : sent;
  return isCBOR ? decode(bytes) : JSON.parse(bytes);
}

async function step(name, run) {
  await run();
  console.log(`ok ${name}`);
}

const signedIn = { authorization: token };
const created = [];

function newDraft() {
  return { sku: `jsontp-${randomUUID()}`, name: 'Käse "{gereift}" 🧀', priceCents: 1999, tags: ["dairy"] };
}

/** Creates a product from a draft, sent as body, and reads it back. */
async function create(draft, headers, body) {
  const response = await call(201, "POST", "/products", { ...signedIn, ...headers }, body);
  const product = valueOf(response);
  created.push(product.id);
  assert.deepEqual(product, { ...product, ...draft });
  assert.deepEqual(valueOf(await call(200, "GET", response.headers.location)), product);
}

let first;

await step("list products", async () => {
  const response = await call(200, "GET", "/products");
  assert.equal(response.headers["content-type"], "application/json");
  [first] = valueOf(response);
  assert.equal(typeof first?.sku, "string", "the catalog has no product");
});

await step("read one by every form of its resource, with the requests joined", async () => {
  const path = `products/${first.id}`;
  const forms = [`/${path}`, `/${path}/`, path, `${path}/`, `shop.example/${path}`, `jsontp://shop.example/${path}`];
  socket.write(forms.map((form) => request("GET", form)).join(""));
  for (const form of forms) {
    const response = await receive(200);
    assert.equal(response.resource, form);
    assert.deepEqual(valueOf(response), first);
  }
});

await step("read one with a request that is split, and has a comment and a trailing comma", async () => {
  const message = request("GET", `/products/${first.id}`).replace(/}$/, ", /* } */ }");
  for (const piece of message.match(/.{1,16}/g)) {
    socket.write(piece);
    await sleep(2);
  }
  assert.deepEqual(valueOf(await receive(200)), first);
});

await step("read a sequence", async () => {
  const { body } = await call(200, "GET", "/products", { accept: ["application/x-ndjson"] });
  assert.deepEqual(JSON.parse(body.content.split("\n")[0]), first);
});

await step("create as JSON, after 100-continue", async () => {
  const draft = newDraft();
  await call(100, "POST", "/products", { expect: "100-continue" }, {});
  await create(draft, {}, text(JSON.stringify(draft)));
  await call(409, "POST", "/products", signedIn, text(JSON.stringify(draft)));
});

await step("create as CBOR", async () => {
  const draft = newDraft();
  const headers = { "content-type": "application/cbor", accept: "application/cbor" };
  await create(draft, headers, binary(new Encoder({ useRecords: false }).encode(draft)));
});

for (const [encoding, { pack }] of Object.entries(encodings)) {
  await step(`create and read with ${encoding}`, async () => {
    const draft = newDraft();
    await create(draft, {}, binary(pack(JSON.stringify(draft)), encoding));
    const response = await call(200, "GET", `/products/${created.at(-1)}`, { "accept-encoding": [encoding] });
    assert.equal(response.body.encoding, encoding);
    assert.equal(valueOf(response).sku, draft.sku);
  });
}

await step("be refused", async () => {
  const draft = text(JSON.stringify(newDraft()));
  await call(401, "POST", "/products", { authorization: `not-${token}` }, draft);
  await call(415, "POST", "/products", { ...signedIn, "content-type": "text/csv" }, draft);
  await call(415, "GET", "/products", { accept: "text/csv" });
  await call(412, "GET", "/products", { "accept-encoding": "zstd" });
  const invalid = await call(422, "POST", "/products", signedIn, text(JSON.stringify({ ...newDraft(), priceCents: -1 })));
  assert.equal(valueOf(invalid).details[0].field, "priceCents");
});

await step("list the methods", async () => {
  const { body } = await call(200, "OPTIONS", "/products");
  assert.deepEqual(body["allowed-methods"], ["GET", "POST", "OPTIONS"]);
});

await step("change and delete what was created", async () => {
  for (const id of created) {
    const resource = `/products/${id}`;
    const { etag } = (await call(200, "GET", resource)).headers;
    await call(304, "GET", resource, { "if-none-match": etag });
    const changed = await call(200, "PATCH", resource, { ...signedIn, "if-match": etag }, text('{"priceCents":5}'));
    assert.equal(valueOf(changed).priceCents, 5);
    await call(412, "DELETE", resource, { ...signedIn, "if-match": etag });
    await call(204, "DELETE", resource, { ...signedIn, "if-match": changed.headers.etag });
    await call(404, "GET", resource);
  }
});

await step("get one 400 and a closed connection for what is not JSON", async () => {
  socket.write("hello\n");
  await receive(400);
  assert.ok((await lines.next()).done, "the server sent more");
});
