// The request as a command for a POSIX shell. Whatever comes from a route or from
// the form is in single quotes.

// curlCommand returns the line, and notes on what it expects and does. responseType may be unknown.
function curlCommand(request, responseType, revealsToken) {
  const { method, url, headers, token, content } = request;
  const words = ["curl", "-sS", "-N"];
  if (method === "HEAD") words.push("--head");
  else if (method !== (content && content.parts?.length !== 0 ? "POST" : "GET")) words.push("-X", method);
  if (/[[\]{}]/.test(url)) words.push("--globoff");
  words.push(quote(url));
  for (const [name, value] of headers.values()) words.push("-H", quote(`${name}: ${value}`.trim()));
  if (token) words.push("-H", revealsToken ? quote(`Authorization: Bearer ${token}`) : '"Authorization: Bearer $TOKEN"');

  const pieces = [token && !revealsToken && tokenCheck, content && curlInput(request), method !== "HEAD" && curlOutput(responseType)].filter(Boolean);
  return {
    line: [...pieces.flatMap(({ before = [] }) => before), ...words, ...pieces.flatMap(({ after = [] }) => after)].join(" "),
    note: pieces.map(({ note }) => note).filter(Boolean).join(" "),
  };
}

// A piece of the line has words before and after curl's own, and a note.

const tokenCheck = {
  before: [":", '"${TOKEN:?set it to your bearer token}"', "&&"],
  note: "Set TOKEN in the shell first.",
};

const fileNote = "Run it in the folder of the file.";

function curlInput({ content: { bytes, file, parts }, isGzipped }) {
  if (parts) return { after: parts.flatMap(formWords), note: parts.some(([, value]) => value instanceof File) && fileNote };
  const text = bytes && utf8(bytes);
  if (bytes && !isGzipped && /^[\n\P{C}]*$/u.test(text) && !text.includes("\ufffd")) return { after: ["--data-raw", quote(text)] };
  const source = file ? ["cat", quote(`./${file.name}`)] : ["printf", quote(printfFormat(bytes))];
  return { before: [...source, "|", ...(isGzipped ? ["gzip", "|"] : [])], after: ["--data-binary", "@-"], note: file && fileNote };
}

function formWords([name, value]) {
  if (!(value instanceof File)) return ["--form-string", quote(`${name}=${value}`)];
  const fileName = value.name.replace(/["\\]/g, "\\$&");
  return ["--form", quote(`${name}=@"./${fileName}";type=${value.type || "application/octet-stream"}`)];
}

// curlOutput deals with answers that curl refuses to write to a terminal.
function curlOutput(responseType) {
  if (/^text\/|json$|xml$/.test(essence(responseType))) return undefined;
  if (!responseType || formatOf(responseType).notation) {
    return { after: ["|", "cat", "-uv"], note: responseType && "cat makes CBOR printable; a JSON type in Accept is easier to read." };
  }
  return { after: ["--output", "answer.bin", "--write-out", quote("%{http_code}: %{size_download} bytes in answer.bin\\n")] };
}

const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// printfFormat keeps letters and digits, and writes other bytes in octal, the one
// escape that every printf knows.
function printfFormat(bytes) {
  const escape = (byte, character) => (/[\w ]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`);
  return Array.from(bytes, (byte) => escape(byte, String.fromCharCode(byte))).join("");
}
