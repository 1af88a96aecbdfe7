// Calls examples/reframe-router in all three request forms and both formats.
// Usage: node reframe.mjs http://HOST:PORT/reframe
// The router must be serving its built-in records.
import assert from "node:assert/strict";
import * as dagCBOR from "@ipld/dag-cbor";
import * as dagJSON from "@ipld/dag-json";
import { base58btc } from "multiformats/bases/base58";
import { base64url } from "multiformats/bases/base64";
import { CID } from "multiformats/cid";
import { sha256 } from "multiformats/hashes/sha2";

const [endpoint] = process.argv.slice(2);
if (!endpoint?.endsWith("/reframe")) {
  console.error("usage: node reframe.mjs http://HOST:PORT/reframe");
  process.exit(2);
}

const CBOR = "application/vnd.ipfs.rpc+dag-cbor; version=2";
const JSON_ = "application/vnd.ipfs.rpc+dag-json; version=2";
const codecs = { [CBOR]: dagCBOR, [JSON_]: dagJSON };
const text = (bytes) => Buffer.from(bytes).toString();

const post = (type) => (method, message, headers) =>
  fetch(`${endpoint}/${method}`, { method: "POST", headers: { ...headers, "Content-Type": type }, body: codecs[type].encode(message) });

// Each form, with the type that it is answered in unless Accept names one.
const forms = {
  "GET with a path": [CBOR, (method, message, headers) =>
    fetch(`${endpoint}/${method}/${base64url.encode(dagCBOR.encode(message))}`, { headers })],
  "GET with a query": [JSON_, (method, message, headers) =>
    fetch(`${endpoint}/${method}?q=${encodeURIComponent(text(dagJSON.encode(message)))}`, { headers })],
  "POST of DAG-CBOR": [CBOR, post(CBOR)],
  "POST of DAG-JSON": [JSON_, post(JSON_)],
};

// The router answers each of these calls with one message.
async function read(response, status, type) {
  const body = Buffer.from(await response.arrayBuffer());
  assert.equal(response.status, status, text(body));
  assert.equal(response.headers.get("Content-Type"), type);
  const message = codecs[type].decode(Uint8Array.from(body));
  const ending = Buffer.from(type === JSON_ ? "\n" : "");
  assert.deepEqual(body, Buffer.concat([codecs[type].encode(message), ending]), "the bytes are not canonical");
  return message;
}

const hashOf = (content) => sha256.digest(Buffer.from(content));
const find = (key) => ({ FindProvidersRequest: { Key: key } });
const raw = 0x55;

for (const [name, [defaultType, send]] of Object.entries(forms)) {
  for (const accept of [undefined, CBOR, JSON_]) {
    const headers = accept ? { Accept: accept } : {};
    const call = async (method, message, status = 200) => read(await send(method, message, headers), status, accept ?? defaultType);

    assert.deepEqual(await call("Identify", { IdentifyRequest: {} }), { IdentifyResponse: { Methods: ["FindProviders"] } });

    const found = await call("FindProviders", find(CID.createV1(raw, await hashOf("hello"))));
    const [first, ...others] = found.FindProvidersResponse.Providers;
    assert.equal(others.length, 1);
    assert.match(base58btc.baseEncode(first.Node.peer.ID), /^12D3KooW/);
    assert.deepEqual([...first.Node.peer.Multiaddresses[0]], [4, 192, 0, 2, 1, 6, 0x0f, 0xa1]); // /ip4/192.0.2.1/tcp/4001
    assert.deepEqual(first.Proto, [{ 2304: {} }]);
    assert.deepEqual(await call("FindProviders", find(CID.createV0(await hashOf("hello")))), found);

    assert.deepEqual(await call("FindProviders", find(CID.createV0(await hashOf("nobody")))), { FindProvidersResponse: { Providers: [] } });

    const rejected = await call("FindProviders", find(new Uint8Array([1, 2])), 400);
    assert.equal(rejected.Error.Code, "field 'FindProvidersRequest.Key' must be a link, not bytes");
  }
  const outdated = await send("Identify", { IdentifyRequest: {} }, { Accept: JSON_.replace("version=2", "version=1") });
  assert.match((await read(outdated, 406, JSON_)).Error.Code, /version=2/);
  console.log(`ok: ${name}`);
}
