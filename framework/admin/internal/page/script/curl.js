// curlLine returns a POSIX shell command that sends the same request. Whatever
// comes from a route or from the form stands in single quotes.
function curlLine({ method, url, headers, token, body }) {
  const words = ["curl", "-sS"];
  if (method === "HEAD") words.push("--head");
  else if (method !== (body ? "POST" : "GET")) words.push("-X", method);
  if (/[[\]{}]/.test(url)) words.push("--globoff");
  words.push(quote(url));
  for (const [name, value] of headers) words.push("-H", quote(`${name}: ${value}`.trim()));
  if (token) words.push("-H", '"Authorization: Bearer $TOKEN"');
  if (!body) return words.join(" ");

  const text = utf8(body);
  if (/^[\n\P{C}]*$/u.test(text) && !text.includes("\ufffd")) return [...words, "--data-raw", quote(text)].join(" ");
  return ["printf", quote(printfFormat(body)), "|", ...words, "--data-binary", "@-"].join(" ");
}

const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

// printfFormat keeps letters and digits, and spells other bytes in octal, the one
// escape that every printf knows.
function printfFormat(bytes) {
  const spell = (byte, character) => (/[\w ]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`);
  return Array.from(bytes, (byte) => spell(byte, String.fromCharCode(byte))).join("");
}
