// The request that a form describes. Sending, the curl line and the explanation all
// start from it, so they cannot disagree.

const isRead = ({ method }) => method === "GET" || method === "HEAD";

const placeholders = /\{[^}]*\}/g;

const pairsIn = (parameters, source) =>
  parameters.filter((parameter) => parameter.source === source).flatMap(({ name, values }) => values.map((value) => [name, value]));

// HeaderList keeps the case of names, and unlike Headers it takes any value.
class HeaderList extends Map {
  get = (name) => super.get(name.toLowerCase())?.[1];
  put = (name, value) => this.set(name.toLowerCase(), [name, value]);
}

// readHeaders lets a line under "Other headers" replace the input of that name.
function readHeaders(find, parameters) {
  const headers = new HeaderList();
  if (find("accept").value.trim()) headers.put("Accept", find("accept").value.trim());
  if (!find("content-type-field").hidden) headers.put("Content-Type", find("content-type").value.trim());
  for (const [name, value] of pairsIn(parameters, "header")) headers.put(name, value.trim());
  const cookies = pairsIn(parameters, "cookie").map((pair) => pair.join("="));
  if (cookies.length > 0) headers.put("Cookie", cookies.join("; "));

  const typed = new HeaderList();
  for (const [name, value] of lines(find("headers").value).map(headerLine)) {
    typed.put(name, [typed.get(name), value].filter(Boolean).join(", "));
    headers.put(name, typed.get(name));
  }
  return headers;
}

// fetch has a header's value as one character for each byte. Those bytes are UTF-8, as curl's are.
const encodeHeader = (text) => Array.from(encodeText(text), (byte) => String.fromCharCode(byte)).join("");
const decodeHeader = (value) => value && utf8(Uint8Array.from(value, (character) => character.charCodeAt(0)));

function headerLine(line) {
  const [, name, value] = line.match(/^\s*([\w!#$%&'*+.^`|~-]+)\s*:(.*)$/) ?? [];
  if (!name) throw new Error(`write the header ${JSON.stringify(line)} as Name: value`);
  return [name, value.trim()];
}

// pathOf fills in a pattern. It leaves the placeholder of a value that is missing.
function pathOf(pattern, parameters) {
  const values = parameters.filter(({ source }) => source === "path").map(({ control }) => control.value);
  return pattern.replace(placeholders, (placeholder) => {
    const value = values.shift();
    if (placeholder.endsWith("...}")) return value.split("/").map(encodeURIComponent).join("/");
    return encodeURIComponent(value) || placeholder;
  });
}

function readRequest({ find, base, route, parameters, body }) {
  const path = pathOf(route.path, parameters);
  if (/\/\.\.?(\/|$)/.test(path)) throw new Error('a browser cannot send "." or ".." as part of a path');
  const url = new URL(base + path);
  const declared = new URLSearchParams(pairsIn(parameters, "query")).toString().replaceAll("%2C", ",");
  url.search = [declared, find("query").value.trim().replace(/^\?/, "")].filter(Boolean).join("&");

  const headers = readHeaders(find, parameters);
  const content = body.read(headers.get("Content-Type") ?? "");
  const isGzipped = Boolean(content) && /^(x-)?gzip$/i.test(headers.get("Content-Encoding"));
  if (content?.parts && isGzipped) throw new Error("the page cannot compress a multipart form");
  if (content?.parts) headers.delete("content-type"); // The sender adds it, with its boundary.
  const token = headers.has("authorization") ? "" : find("token").value.trim();
  return { method: route.method, url: url.href, path, headers, token, content, isGzipped };
}

async function fetchRequest({ method, url, headers, token, content, isGzipped }, signal) {
  const sent = Array.from(headers.values()).filter(([, value]) => value);
  if (token) sent.push(["Authorization", `Bearer ${token}`]);
  const body = isGzipped ? await gzip(fetchBody(content)) : content && fetchBody(content);
  const encoded = sent.map(([name, value]) => [name, encodeHeader(value)]);
  const request = new Request(url, { method, headers: encoded, body, signal, cache: "no-store", redirect: "manual" });
  const dropped = sent.find(([name]) => !request.headers.has(name));
  if (dropped) throw new Error(`a browser does not let a page set ${dropped[0]}: use the curl line`);
  return request;
}

function fetchBody({ bytes, file, parts }) {
  if (!parts) return bytes ?? file.slice(); // A slice has no type, which would replace an empty Content-Type.
  const form = new FormData();
  for (const [name, value] of parts) form.append(name, value);
  return form;
}

const gzip = (body) => new Response(new Blob([body]).stream().pipeThrough(new CompressionStream("gzip"))).blob();
