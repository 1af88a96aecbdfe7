// Calls examples/conjure-service with Palantir's conjure-client, in the way that
// the code which conjure-typescript generates does.
// Usage: node conjure-client.mjs URL TOKEN
// What this program creates, it deletes again.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { DefaultHttpApiBridge, isConjureError } from "conjure-client";

const [baseUrl, token] = process.argv.slice(2);
if (!token) {
  console.error("usage: node conjure-client.mjs URL TOKEN");
  process.exit(2);
}

const binary = "application/octet-stream";

function noteService(token) {
  const bridge = new DefaultHttpApiBridge({ baseUrl, token, userAgent: { productName: "interop", productVersion: "1.0.0" } });
  const call = (name, method, pattern, { path, query, body, sends, gets }) =>
    bridge.call("NoteService", name, method, pattern, body, undefined, query, [path], sends, gets);
  return {
    putNote: (path, body) => call("putNote", "PUT", "/notes/{path}", { path, body }),
    getNote: (path) => call("getNote", "GET", "/notes/{path}", { path }),
    listNotes: (tag) => call("listNotes", "GET", "/notes", { query: { tag } }),
    deleteNote: (path) => call("deleteNote", "DELETE", "/notes/{path}", { path }),
    putAttachment: (path, body) => call("putAttachment", "PUT", "/notes/{path}/attachment", { path, body, sends: binary }),
    getAttachment: (path) => call("getAttachment", "GET", "/notes/{path}/attachment", { path, gets: binary }),
  };
}

async function expectError(call, status, errorCode) {
  const error = await call.then(() => assert.fail(`the call passed, and should be ${errorCode}`), (error) => error);
  assert.ok(isConjureError(error), error);
  assert.deepEqual([error.status, error.body.errorCode], [status, errorCode]);
  assert.match(error.body.errorInstanceId, /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
  return error.body;
}

const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());

const notes = noteService(token);

// Parameters with slashes, and a body. The path ends as another route does.
const path = "trips/2026/Tromsø 100%/attachment";
const tags = ["a/b&c=d", "1+1 é"];
const content = { type: "checklist", checklist: [{ title: "Pack wool", done: false }] };
const { savedAt, ...saved } = await notes.putNote(path, { content, tags, priority: null });
assert.deepEqual(saved, { path, content, tags, priority: "NORMAL" });
assert.ok(Number.isFinite(Date.parse(savedAt)), savedAt);
assert.deepEqual(await notes.getNote(path), { savedAt, ...saved });
assert.deepEqual(await notes.listNotes(tags), [{ savedAt, ...saved }]);
assert.deepEqual(await notes.listNotes([...tags, "other"]), []);

// Binary: absent is 204, and differs from empty.
assert.equal(await notes.getAttachment(path), undefined);
for (const data of [Buffer.alloc(0), randomBytes(3 << 20)]) {
  assert.equal(await notes.putAttachment(path, data), undefined);
  assert.ok(data.equals(await bytesOf(await notes.getAttachment(path))));
}

// Auth.
await expectError(noteService(undefined).deleteNote(path), 403, "PERMISSION_DENIED");
await expectError(noteService(`not-${token}`).deleteNote(path), 403, "PERMISSION_DENIED");
assert.equal((await noteService(undefined).getNote(path)).path, path);

// Errors: the framework's, and after a 204 the service's own.
const invalid = await expectError(notes.putNote(path, { content, color: "red" }), 400, "INVALID_ARGUMENT");
assert.equal(invalid.parameters.field, "color");
assert.equal(await notes.deleteNote(path), undefined);
for (const call of [notes.getNote, notes.getAttachment]) {
  const missing = await expectError(call(path), 404, "NOT_FOUND");
  assert.deepEqual([missing.errorName, missing.parameters], ["Notes:NoteNotFound", { path }]);
}

console.log("all calls passed");
