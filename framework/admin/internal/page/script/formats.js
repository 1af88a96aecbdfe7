// A format turns what was typed into a body, and a body into text. Its read
// returns the next item's text and length, or nothing until more has arrived.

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

function readLine(bytes, ended) {
  const length = bytes.indexOf(0x0a) + 1 || (ended ? bytes.length : 0);
  const line = utf8(bytes.subarray(0, length)).trim();
  if (length) return [line && formatJSON(line), length];
}

const whenEnded = (show) => (bytes, ended) => (ended ? [show(bytes), bytes.length] : undefined);

// rawText shows bytes as text if they are text, and else in hexadecimal.
function rawText(bytes) {
  const text = utf8(bytes);
  return /[\0-\x08\ufffd]/.test(text) ? `h'${hex(bytes)}'` : visible(text);
}

const diagnostic = "CBOR in diagnostic notation";

const formats = [
  {
    matches: /cbor-seq$/, isSequence: true, hint: "JSON lines, sent as CBOR", notation: diagnostic,
    write: (text) => Uint8Array.from(lines(text).flatMap(cborFromJSON)), read: readCBOR,
  },
  {
    matches: /[/+.-]cbor$|\/cose$/, hint: "JSON, sent as CBOR", notation: diagnostic,
    write: (text) => Uint8Array.from(text.trim() ? cborFromJSON(text) : []),
    read: (bytes, ended) => (ended ? readCBOR(bytes) : undefined),
  },
  { matches: /ndjson$/, isSequence: true, hint: "one item a line", write: encodeText, read: readLine },
  { matches: /[/+.-]json$/, hint: "sent as typed", write: encodeText, read: whenEnded((bytes) => formatJSON(utf8(bytes))) },
  { matches: /^/, hint: "sent as typed", write: encodeText, read: whenEnded(rawText) },
];

const essence = (mediaType) => (mediaType ?? "").split(";")[0].trim().toLowerCase();

const formatOf = (mediaType) => formats.find((format) => format.matches.test(essence(mediaType)));
