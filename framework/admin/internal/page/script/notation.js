// JSON and CBOR as text for people. Numbers never pass through a double, so what
// is shown and sent is exact.

const lineWidth = 56;

// group puts parts on one line if they fit, and else one on each.
function group(open, parts, close) {
  const flat = open + parts.join(", ") + close;
  if (flat.length <= lineWidth && !flat.includes("\n")) return flat;
  return `${open.trimEnd()}\n  ${parts.join(",\n").replaceAll("\n", "\n  ")}\n${close}`;
}

// visible escapes the characters that would hide or reorder the text around them.
const visible = (text) =>
  text.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

const utf8 = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

// foldJSON builds a result from JSON text, keeping the digits of its numbers and
// the order of its keys. It throws if the text is not JSON.
function foldJSON(text, build) {
  JSON.parse(text);
  const tokens = text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s"[\]{},:]+/g);
  let next = 0;
  const until = (close, read) => {
    const parts = [];
    while (tokens[next] !== close) parts.push(read());
    next++;
    return parts;
  };
  const value = () => {
    const token = tokens[next++];
    if (token === "[") return build.array(until("]", value));
    if (token === "{") return build.map(until("}", () => [value(), value()]));
    return build.scalar(token);
  };
  return value();
}

const asText = {
  scalar: visible,
  array: (items) => group("[", items, "]"),
  map: (pairs) => group("{", pairs.map((pair) => pair.join(": ")), "}"),
};

const formatJSON = (text) => foldJSON(text, asText);

// parseExactly is JSON.parse, but a long integer becomes a BigInt.
const parseExactly = (text) =>
  foldJSON(text, {
    scalar: (token) => (/^-?\d{16,}$/.test(token) ? BigInt(token) : JSON.parse(token)),
    array: (items) => items,
    map: Object.fromEntries,
  });
