// A client for Cratewire's signed envelopes. It follows docs/reference/envelope.md, and
// shares nothing else with the Go code.
import { createHash, createPublicKey, randomBytes, sign, verify } from "node:crypto";
import { Encoder, Tag } from "cbor-x";

const OUTER_TYPE = 'application/cose; cose-type="cose-sign1"';
const ENVELOPE_HEADER = "cratewire-envelope";
const [ALG, CRIT, CONTENT_TYPE, KID] = [1, 2, 3, 4];
const KNOWN_LABELS = [ALG, CONTENT_TYPE, KID, "cratewire", "time", "nonce", "headers"];
const GUARDED_IN_RESPONSES = ["etag", "last-modified", "location"];
const WINDOW_SECONDS = 120;

// Plain CBOR: none of cbor-x's own tags.
const cbor = new Encoder({ useRecords: false, mapsAsObjects: false, tagUint8Array: false });
const utf8 = (text) => Buffer.from(text, "utf8");
const now = () => Math.floor(Date.now() / 1000);

/** The answer was unsigned or did not verify. The call may still have had its effect. */
export class Unverified extends Error {}

export class SignedClient {
  /** key is a private KeyObject; trusted lists the service's public ones. */
  constructor({ url, service, key, trusted }) {
    Object.assign(this, { url, service, key, id: keyId(createPublicKey(key)) });
    this.trusted = new Map(trusted.map((each) => [keyId(each).toString("hex"), each]));
  }

  /** Makes a signed call, and returns the verified { status, type, body, headers }. */
  async call(method, target, { accept, type, body = Buffer.alloc(0), headers: own = {} } = {}) {
    const url = new URL(this.url + target);
    const headers = new Headers(own);
    headers.set("accept", accept ? `${OUTER_TYPE}, ${accept}` : OUTER_TYPE);
    const names = [...headers.keys()].sort();

    const fields = new Map([
      [ALG, algorithm(this.key).alg],
      [KID, this.id],
      ["cratewire", 1],
      ["time", now()],
      ["nonce", randomBytes(16)],
      ["headers", names],
    ]);
    if (type) fields.set(CONTENT_TYPE, type);
    const protectedBytes = cbor.encode(fields);
    const parts = ["request", this.service, method, url.pathname, url.search.slice(1)];
    const content = toBeSigned(protectedBytes, [...parts.map(utf8), values(headers, names)], body);
    const signature = sign(algorithm(this.key).hash, content, { key: this.key, dsaEncoding: "ieee-p1363" });
    const message = cbor.encode(new Tag([protectedBytes, new Map(), body, signature], 18));

    const init = { method, headers, redirect: "manual" };
    if (body.length > 0) {
      headers.set("content-type", OUTER_TYPE);
      init.body = message;
    } else {
      headers.set(ENVELOPE_HEADER, message.toString("base64url"));
    }
    return this.#open(await fetch(url, init), protectedBytes);
  }

  async #open(response, requestProtected) {
    const { status, headers } = response;
    const need = (condition, problem) => {
      if (!condition) throw new Unverified(`status ${status}: ${problem}`);
    };
    const body = Buffer.from(await response.arrayBuffer());
    const inHeader = headers.has(ENVELOPE_HEADER);
    need(!inHeader || body.length === 0, "both a body and the envelope header");
    const message = parse(inHeader ? Buffer.from(headers.get(ENVELOPE_HEADER), "base64url") : body);
    need(message, "no envelope");
    const { protectedBytes, fields, payload, signature } = message;
    need(!inHeader || payload.length === 0, "a payload in the header");
    need(fields.get("cratewire") === 1, "another version");
    need((fields.get(CRIT) ?? []).every((label) => KNOWN_LABELS.includes(label) && fields.has(label)), "an unknown or absent critical label");

    const key = this.trusted.get(fields.get(KID)?.toString("hex"));
    need(key && fields.get(ALG) === algorithm(key).alg, "an unknown key");

    const names = fields.get("headers") ?? [];
    need(GUARDED_IN_RESPONSES.every((name) => !headers.has(name) || names.includes(name)), "an unsigned header");

    const external = [utf8("response"), utf8(this.service), requestProtected, status, values(headers, names)];
    const content = toBeSigned(protectedBytes, external, payload);
    need(verify(algorithm(key).hash, content, { key, dsaEncoding: "ieee-p1363" }, signature), "a bad signature");
    need(Math.abs(now() - Number(fields.get("time"))) <= WINDOW_SECONDS, "a time outside the window");

    const signed = Object.fromEntries(names.map((name) => [name, headers.get(name)]));
    return { status, type: fields.get(CONTENT_TYPE), body: payload, headers: signed };
  }
}

function algorithm(key) {
  if (key.asymmetricKeyType === "ed25519") return { alg: -8, hash: null };
  if (key.asymmetricKeyDetails.namedCurve === "prime256v1") return { alg: -7, hash: "sha256" };
  throw new Error("a key must be Ed25519 or P-256");
}

function keyId(publicKey) {
  const der = publicKey.export({ type: "spki", format: "der" });
  return createHash("sha256").update(der).digest().subarray(0, 16);
}

function toBeSigned(protectedBytes, external, payload) {
  return cbor.encode(["Signature1", protectedBytes, cbor.encode(external), payload]);
}

// fetch keeps each header as one line, with a character for each byte.
function values(headers, names) {
  return names.map((name) => (headers.has(name) ? [Buffer.from(headers.get(name), "latin1")] : []));
}

function parse(message) {
  if (message[0] !== 0xd2 || message[1] !== 0x84) return undefined;
  try {
    const [protectedBytes, , payload, signature] = cbor.decode(message).value;
    const fields = cbor.decode(protectedBytes);
    const wellFormed = fields instanceof Map && [payload, signature].every(Buffer.isBuffer);
    return wellFormed ? { protectedBytes, fields, payload, signature } : undefined;
  } catch {
    return undefined;
  }
}
