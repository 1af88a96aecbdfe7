// Creates, patches, imports and exports products on the catalog sample, with cbor-x
// at its default settings.
// Usage: node catalog.mjs URL TOKEN
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { Readable } from "node:stream";
import { decode, decodeMultiple, DecoderStream, encode } from "cbor-x";

const [url, token] = process.argv.slice(2);
if (!url || !token) {
  console.error("usage: node catalog.mjs URL TOKEN");
  process.exit(2);
}

const CBOR = "application/cbor";
const SEQUENCE = "application/cbor-seq";
const run = randomUUID();

/** Makes a request, and checks the status and the type of its response. */
async function send(status, method, path, body, headers = {}) {
  const response = await fetch(url + path, {
    method,
    body,
    duplex: "half",
    headers: { authorization: `Bearer ${token}`, "content-type": CBOR, ...headers },
  });
  if (response.status !== status) assert.fail(`${method} ${path}: ${response.status} ${await response.text()}`);
  assert.equal(response.headers.get("content-type"), headers.accept ?? CBOR);
  return response;
}

const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());
const call = async (...request) => decode(await bytesOf(await send(...request)));

// cbor-x writes a number from 2^32 up as a float, and reads such an integer as a BigInt.
const input = { sku: run, name: "Größe 📦", description: "Oak", priceCents: 2 ** 32, tags: undefined };
const response = await send(201, "POST", "/products", encode(input));
const path = response.headers.get("location");
const created = decode(await bytesOf(response));
const { id, createdAt } = created;
assert.deepEqual(created, { ...input, id, createdAt, priceCents: 2n ** 32n, tags: [], published: false, version: 0 });
assert.ok(Date.parse(createdAt) > 0);

// undefined keeps a field, and null clears it.
const patch = encode({ name: undefined, description: null, tags: ["küche"] });
const ifMatch = { "if-match": response.headers.get("etag") };
const patched = await call(200, "PATCH", path, patch, ifMatch);
assert.deepEqual(patched, { ...created, description: null, tags: ["küche"], version: 1 });
assert.equal((await call(412, "PATCH", path, patch, ifMatch)).code, "PRECONDITION_FAILED");

// What was read can be sent back whole.
assert.deepEqual(await call(200, "PATCH", path, encode(patched), { "if-match": '"1"' }), { ...patched, version: 2 });

const rejected = await call(400, "POST", "/products", encode({ ...input, priceCents: 19.99 }));
assert.equal(rejected.details[0].field, "priceCents");

// Enough products that an export as one array has an indefinite length.
const drafts = Array.from({ length: 3000 }, (_, i) => ({
  sku: `${run}-${i}`,
  name: `Crate ${i}`,
  description: i % 2 ? null : "ä".repeat(400),
  priceCents: i,
  tags: ["bulk"],
}));
const IMPORT = "/$procs/importProducts";
assert.deepEqual(await call(200, "POST", IMPORT, encode({ drafts: drafts.slice(0, 10) })), { imported: 10 });
const upload = Readable.from(drafts.slice(10)).map((draft) => Buffer.from(encode(draft)));
assert.deepEqual(await call(200, "POST", IMPORT, upload, { "content-type": SEQUENCE }), { imported: 2990 });

const exportAs = (accept) => send(200, "POST", "/$procs/exportProducts", encode({ afterId: id }), { accept });
const exports = [
  decode(await bytesOf(await exportAs(CBOR))),
  decodeMultiple(await bytesOf(await exportAs(SEQUENCE))),
  // Unlike decode, a DecoderStream gives each map as a Map.
  await Readable.fromWeb((await exportAs(SEQUENCE)).body).pipe(new DecoderStream()).map(Object.fromEntries).toArray(),
];
for (const products of exports) {
  assert.deepEqual(
    products.map(({ sku, name, description, priceCents, tags }) => ({ sku, name, description, priceCents, tags })),
    drafts,
  );
}
console.log(`created ${path}, and imported and exported ${drafts.length} products`);
