// CBOR, as in RFC 8949: from JSON for requests, and to diagnostic notation.

const Major = { unsigned: 0, negative: 1, bytes: 2, text: 3, array: 4, map: 5, tag: 6, simple: 7 };
const indefinite = 31;
const breakCode = 0xff;

function cborHead(major, argument) {
  const value = BigInt(argument);
  if (value < 24n) return [(major << 5) | Number(value)];
  const step = [1n << 8n, 1n << 16n, 1n << 32n, 1n << 64n].findIndex((limit) => value < limit);
  if (step < 0) throw new Error("an integer does not fit in 64 bits");
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, value);
  return [(major << 5) | (24 + step), ...new Uint8Array(view.buffer, 8 - (1 << step))];
}

function cborScalar(token) {
  const simple = ["false", "true", "null"].indexOf(token);
  if (simple >= 0) return cborHead(Major.simple, 20 + simple);
  if (token.startsWith('"')) {
    const bytes = new TextEncoder().encode(JSON.parse(token));
    return [...cborHead(Major.text, bytes.length), ...bytes];
  }
  if (/^-?\d+$/.test(token)) {
    const integer = BigInt(token);
    return integer < 0n ? cborHead(Major.negative, -1n - integer) : cborHead(Major.unsigned, integer);
  }
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, Number(token));
  return [0xfb, ...new Uint8Array(view.buffer)];
}

function cborBytes(base64) {
  try {
    const bytes = Array.from(atob(base64), (character) => character.charCodeAt(0));
    return [...cborHead(Major.bytes, bytes.length), ...bytes];
  } catch {
    throw new Error(`bytes are written in base64, which ${JSON.stringify(base64.slice(0, 40))} is not`);
  }
}

// cborFromJSON needs the schema to tell text from bytes, which JSON has in base64.
function cborFromJSON(text, schema = {}) {
  const encode = (node, type = {}) => {
    if (Array.isArray(node)) return [...cborHead(Major.array, node.length), ...node.flatMap((item) => encode(item, elementOf(type)))];
    if (!node.pairs) return type.contentEncoding === "base64" && node.startsWith('"') ? cborBytes(JSON.parse(node)) : cborScalar(node);
    const { properties = {} } = variantIn(type, new Map(node.pairs))?.schema ?? type;
    const typeOf = (key) => (Object.hasOwn(properties, key) ? resolve(properties[key]) : elementOf(type));
    const encodePair = ([key, value]) => [...cborScalar(JSON.stringify(key)), ...encode(value, typeOf(key))];
    return [...cborHead(Major.map, node.pairs.length), ...node.pairs.flatMap(encodePair)];
  };
  // Unlike a Map, pairs keep a key that was typed twice.
  const map = (pairs) => ({ pairs: pairs.map(([key, value]) => [JSON.parse(key), value]) });
  return encode(foldJSON(text, { scalar: (token) => token, array: (items) => items, map }), schema);
}

// Incomplete is thrown where the bytes end inside an item.
class Incomplete extends Error {}

// Diagnosis reads items, and writes them in diagnostic notation.
class Diagnosis {
  offset = 0;

  constructor(bytes) {
    this.bytes = bytes;
  }

  take(length) {
    if (length > this.bytes.length - this.offset) throw new Incomplete();
    return this.bytes.subarray(this.offset, (this.offset += Number(length)));
  }

  item() {
    const [initial] = this.take(1);
    const major = initial >> 5, info = initial & 31;
    if (info === indefinite) return this.indefiniteItem(major);
    if (info > 27) throw new Error("not CBOR");
    const raw = info < 24 ? [info] : this.take(1 << (info - 24));
    const argument = BigInt(`0x${hex(raw)}`);
    switch (major) {
      case Major.unsigned: return String(argument);
      case Major.negative: return String(-1n - argument);
      case Major.bytes: return `h'${hex(this.take(argument))}'`;
      case Major.text: return visible(JSON.stringify(utf8(this.take(argument))));
      case Major.array: return group("[", this.parts(major, (count) => count < argument), "]");
      case Major.map: return group("{", this.parts(major, (count) => count < argument), "}");
      case Major.tag: return `${argument}(${this.item()})`;
    }
    if (info > 24) return floatText(floatFrom(raw));
    return ["false", "true", "null", "undefined"][Number(argument) - 20] ?? `simple(${argument})`;
  }

  indefiniteItem(major) {
    const brackets = { [Major.bytes]: "()", [Major.text]: "()", [Major.array]: "[]", [Major.map]: "{}" }[major];
    if (!brackets) throw new Error("not CBOR");
    const parts = this.parts(major, () => this.bytes[this.offset] !== breakCode);
    this.take(1);
    return group(`${brackets[0]}_ `, parts, brackets[1]);
  }

  parts(major, hasMore) {
    const parts = [];
    while (hasMore(parts.length)) parts.push(major === Major.map ? `${this.item()}: ${this.item()}` : this.item());
    return parts;
  }
}

// CutDiagnosis reads the start of an item, and writes … where the bytes end.
class CutDiagnosis extends Diagnosis {
  #hasEnded = false;

  take(length) {
    return this.#hasEnded ? [] : super.take(length);
  }

  item() {
    try {
      if (!this.#hasEnded) return super.item();
    } catch (error) {
      if (!(error instanceof Incomplete)) throw error;
    }
    this.#hasEnded = true;
    return "…";
  }

  parts(major, hasMore) {
    return super.parts(major, (count) => !this.#hasEnded && hasMore(count));
  }
}

function floatFrom(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length > 2) return bytes.length === 4 ? view.getFloat32(0) : view.getFloat64(0);
  const bits = view.getUint16(0), exponent = (bits >> 10) & 31, fraction = bits & 1023;
  let size = (1024 + fraction) * 2 ** (exponent - 25);
  if (exponent === 0) size = fraction * 2 ** -24;
  if (exponent === 31) size = fraction ? NaN : Infinity;
  return bits >> 15 ? -size : size;
}

// floatText always has a point, which tells a float from an integer.
const floatText = (value) => (Object.is(value, -0) ? "-0.0" : String(value).replace(/^(-?\d+)(e|$)/, "$1.0$2"));
