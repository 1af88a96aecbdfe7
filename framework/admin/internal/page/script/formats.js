// A format turns what was typed into a body, and a body into text. Its read
// returns the next item's text and length, or nothing until more has arrived.
// readCut, if it has one, returns the text of an item whose end was not read.
// In a sequence, errorItem matches the text of an item that reports a failure.

const lines = (text) => text.split("\n").filter((line) => line.trim());

const encodeText = (text) => new TextEncoder().encode(text);

function readCBOR(bytes) {
  const diagnosis = new Diagnosis(bytes);
  try {
    return [diagnosis.item(), diagnosis.offset];
  } catch (error) {
    if (!(error instanceof Incomplete)) throw error;
  }
}

function readCutCBOR(bytes) {
  try {
    const text = new CutDiagnosis(bytes).item();
    return text === "…" ? rawText(bytes) : text;
  } catch {
    return rawText(bytes);
  }
}

function readLine(bytes, ended) {
  const length = bytes.indexOf(0x0a) + 1 || (ended ? bytes.length : 0);
  const line = utf8(bytes.subarray(0, length)).trim();
  if (length) return [line && formatJSON(line), length];
}

// readEvent reads a server-sent event. A comment has no text.
function readEvent(bytes) {
  let length = 0;
  const fields = [];
  for (;;) {
    const end = bytes.indexOf(0x0a, length) + 1;
    if (!end) return;
    const line = utf8(bytes.subarray(length, end)).replace(/\r?\n$/, "");
    length = end;
    if (!line) return [fields.join("\n"), length];
    if (!line.startsWith(":")) fields.push(eventField(line));
  }
}

function eventField(line) {
  const data = line.match(/^data:(.*)$/s)?.[1];
  return treeOf(data) ? `data: ${formatJSON(data)}` : visible(line);
}

const whenEnded = (show) => (bytes, ended) => (ended ? [show(bytes), bytes.length] : undefined);

// rawText shows bytes as text if they are text, and else in hexadecimal.
function rawText(bytes) {
  const maxHexBytes = 1024;
  const text = new TextDecoder().decode(bytes, { stream: true }); // The last character may be cut.
  if (text && !/[\0-\x08\ufffd]/.test(text)) return visible(utf8(bytes));
  const rest = bytes.length - maxHexBytes;
  return `h'${hex(bytes.subarray(0, maxHexBytes))}'${rest > 0 ? ` and ${plural(rest, "byte")} more` : ""}`;
}

const diagnostic = "CBOR in diagnostic notation";

const formats = [
  {
    matches: /cbor-seq$/, isSequence: true, hint: "JSON lines, sent as CBOR", notation: diagnostic, errorItem: /^48900\(/,
    write: (text, schema) => Uint8Array.from(lines(text).flatMap((line) => cborFromJSON(line, schema))), read: readCBOR, readCut: readCutCBOR,
  },
  {
    matches: /[/+.-]cbor$|\/cose$/, hint: "JSON, sent as CBOR", notation: diagnostic,
    write: (text, schema) => Uint8Array.from(text.trim() ? cborFromJSON(text, schema) : []),
    read: (bytes, ended) => (ended ? readCBOR(bytes) : undefined), readCut: readCutCBOR,
  },
  { matches: /ndjson$/, isSequence: true, hint: "one item a line", errorItem: /^\{\s*"\$error":/, write: encodeText, read: readLine },
  { matches: /^text\/event-stream$/, isSequence: true, noun: "event", errorItem: /^event: ?error$/m, write: encodeText, read: readEvent },
  { matches: /[/+.-]json$/, hint: "sent as typed", write: encodeText, read: whenEnded((bytes) => formatJSON(utf8(bytes))) },
  { matches: /^/, hint: "sent as typed", write: encodeText, read: whenEnded(rawText) },
];

const essence = (mediaType) => (mediaType ?? "").split(";")[0].trim().toLowerCase();

const formatOf = (mediaType) => formats.find((format) => format.matches.test(essence(mediaType)));
