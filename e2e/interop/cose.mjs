// Makes signed calls to the service in e2e/cose, and prints a line for each.
// Usage: node cose.mjs URL SERVICE CALLER.key SERVICE.pub
import { createPrivateKey, createPublicKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { decodeMultiple, encode } from "cbor-x";
import { SignedClient, Unverified } from "./cose-client.mjs";

const [url, service, keyFile, trustFile] = process.argv.slice(2);
const key = createPrivateKey(readFileSync(keyFile));
const client = new SignedClient({ url, service, key, trusted: [createPublicKey(readFileSync(trustFile))] });

const json = "application/json";
const calls = [
  ["POST", "/notes?lang=fr", { type: json, body: Buffer.from('{"text":"thé"}'), accept: json, headers: { "X-Tenant": "north" } }],
  ["POST", "/notes", { type: "application/cbor", body: encode({ text: "tea" }) }],
  ["GET", "/notes/a%2Fb", { headers: { Authorization: "Bearer token" } }],
  ["HEAD", "/notes/a"],
  ["GET", "/notes/a", { headers: { "If-None-Match": '"1"' } }],
  ["DELETE", "/notes/a"],
  ["GET", "/notes/missing", { accept: json }],
  ["GET", "/feed?count=2", { accept: "application/cbor-seq" }],
];

for (const [method, target, options] of calls) {
  try {
    const { status, type, body, headers } = await client.call(method, target, options);
    const items = body.length === 0 ? [] : type === json ? [JSON.parse(body)] : decodeMultiple(body);
    const texts = items.map((item) => item.text ?? item.code);
    console.log([status, type, ...Object.values(headers), ...texts].filter(Boolean).join(" "));
  } catch (error) {
    if (!(error instanceof Unverified)) throw error;
    console.log(`unverified: ${error.message}`);
  }
}
