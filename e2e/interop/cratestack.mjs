// Runs one of CrateStack's own generated clients, unchanged, against a service.
// Arguments: rest or rpc, the client's sources, an empty folder, the service's URL, a token.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { Decoder, Encoder } from "cbor-x";
import ts from "typescript";

const [transport, sources, built, origin, token] = process.argv.slice(2);
const headers = { Authorization: `Bearer ${token}` };

async function load() {
  fs.writeFileSync(path.join(built, "package.json"), '{"type":"module"}');
  fs.symlinkSync(path.resolve("node_modules"), path.join(built, "node_modules"));
  for (const name of fs.readdirSync(sources)) {
    const compilerOptions = { module: "esnext", target: "es2022" };
    const { outputText } = ts.transpileModule(fs.readFileSync(path.join(sources, name), "utf8"), { compilerOptions });
    fs.writeFileSync(path.join(built, name.replace(/\.ts$/, ".js")), outputText);
  }
  return import(path.join(built, "index.js"));
}

const ids = (rows) => rows.map((row) => row.id);

async function fails(call, status, code) {
  await assert.rejects(call, (error) => {
    assert.deepEqual([error.status, error.code ?? error.payload.code], [status, code], error.message);
    return true;
  });
}

async function rest({ ReactViteSwrClientClient: Client }) {
  const { boards, tasks, procedures } = new Client(origin, { headers });
  assert.deepEqual(await boards.create({ id: 1, name: "home" }), { id: 1, name: "home" });
  await boards.create({ id: 2, name: "work" });
  for (const [id, title, boardId] of [[1, "wash", 1], [2, "50% off", 1], [3, "write", 2]]) {
    await tasks.create({ id, title, done: false, boardId });
  }
  assert.deepEqual(await tasks.update(1, { done: true }), { id: 1, title: "wash", done: true, boardId: 1 });
  assert.equal((await boards.update(2, { name: "office" })).name, "office");
  assert.equal((await tasks.get(3)).title, "write");
  assert.deepEqual(await boards.get(1, { query: { fields: ["name"] } }), { name: "home" });
  const { value, response } = await tasks.getWithResponse(3, { query: { include: ["board"] } });
  assert.deepEqual([response.status, value.board], [200, { id: 2, name: "office" }]);
  assert.equal((await boards.getWithResponse(2)).value.id, 2);

  assert.deepEqual(ids(await boards.list()), [1, 2]);
  const list = (query) => tasks.list({ query });
  assert.deepEqual(ids(await list({ sort: ["-boardId", "title"] })), [3, 2, 1]);
  assert.deepEqual(ids(await list({ limit: 1, offset: 1 })), [2]);
  assert.deepEqual(ids(await list({ where: "not(done=true),(id=1|id=3)" })), [3]);
  assert.deepEqual(ids(await list({ or: "done=true|title__startsWith=wr" })), [1, 3]);
  assert.deepEqual(ids(await list({ filters: { id__in: "2,3,", "board.name": "home" } })), [2]);
  assert.deepEqual(await list({ limit: 1, fields: ["id"], include: ["board"], includeFields: { board: ["name"] } }), [{ id: 1, board: { name: "home" } }]);
  assert.deepEqual(await procedures.estimateFocusMinutes({ args: { taskCount: 3, minutesPerTask: 25 } }), { totalMinutes: 75 });

  await fails(boards.create({ id: 1, name: "again" }), 409, "CONFLICT");
  await fails(tasks.create({ id: 9, title: "lost", done: false, boardId: 9 }), 422, "VALIDATION_ERROR");
  await fails(list({ where: "nope=1" }), 400, "BAD_REQUEST");
  await fails(new Client(origin).boards.create({ id: 3, name: "anonymous" }), 403, "FORBIDDEN");
  await fails(new Client(origin, { headers: { Authorization: "Bearer forged" } }).boards.list(), 401, "UNAUTHORIZED");
  await tasks.delete(3);
  await boards.delete(2);
  await fails(boards.get(2), 404, "NOT_FOUND");
}

async function rpc({ TinyRpcClientClient: Client }, codec) {
  const { widgets, procedures, runtime } = new Client(origin, { headers, codec });
  assert.deepEqual(await widgets.create({ id: 1, name: "a", weight: 5 }), { id: 1, name: "a", weight: 5 });
  const idempotencyKey = crypto.randomUUID();
  for (let attempt = 0; attempt < 2; attempt++) {
    assert.deepEqual(await widgets.create({ id: 2, name: "b" }, { idempotencyKey }), { id: 2, name: "b", weight: null });
  }
  await widgets.create({ id: 3, name: "c", weight: 1 });
  assert.deepEqual(await widgets.update(1, { weight: null }), { id: 1, name: "a", weight: null });
  assert.equal((await widgets.get(3)).weight, 1);
  assert.equal(await procedures.echoName({ name: "Ada" }), "Ada");

  assert.deepEqual(ids(await widgets.list()), [1, 2, 3]);
  assert.deepEqual(ids(await widgets.list({ sort: "-id", limit: 1, offset: 1 })), [2]);
  assert.deepEqual(ids(await widgets.list({ where: "not(name=a)", or: "id=1|id=3" })), [3]);
  assert.deepEqual(await widgets.list({ fields: ["name"], filters: [{ key: "weight__isNull", value: "true" }] }), [{ name: "a" }, { name: "b" }]);
  await runtime.call("model.Part.create", { id: 1, widgetId: 3 });
  assert.deepEqual(await runtime.call("model.Part.list", library.toRpcListInput({ include: ["widget"], includeFields: { widget: ["name"] } })),
    [{ id: 1, widgetId: 3, widget: { name: "c" } }]);

  await runtime.call("model.Ledger.create", { id: 1, label: "cash", balance: 1 });
  await fails(runtime.call("model.Ledger.update", { id: 1, patch: { balance: 2 } }), 412, "failed_precondition");
  await runtime.call("model.Ledger.update", { id: 1, patch: { balance: 2 } }, { headers: { "If-Match": '"0"' } });
  assert.equal((await runtime.call("model.Ledger.list", {})).totalCount, 1);
  await runtime.call("model.Ledger.delete", { id: 1 }, { headers: { "If-Match": '"1"' } });

  assert.deepEqual(await runtime.batch([
    { id: 0, op: "model.Product.create", input: { sku: "x/1", name: "lamp" }, idem: crypto.randomUUID() },
    { id: 1, op: "model.Product.delete", input: { id: "x/1" } },
    { id: 2, op: "procedure.nope", input: {} },
    { id: 3, op: "model.Part.delete", input: { id: 1 } },
  ], { headers: { "Idempotency-Key": "as the batching link leaves it" } }), [
    { id: 0, output: { sku: "x/1", name: "lamp" } },
    { id: 1, output: { sku: "x/1", name: "lamp" } },
    { id: 2, error: { code: "not_found", message: "unknown RPC op `procedure.nope`" } },
    { id: 3, output: { id: 1, widgetId: 3 } },
  ]);

  await fails(widgets.create({ id: 1, name: "again" }), 409, "conflict");
  await fails(widgets.get("1"), 400, "invalid_argument");
  await fails(widgets.list({ fields: ["nope"] }), 422, "invalid_argument");
  await fails(runtime.call("model.Nope.get", { id: 1 }), 404, "not_found");
  await fails(new Client(origin, { codec }).widgets.delete(1), 403, "permission_denied");
  await fails(new Client(origin, { codec, headers: { Authorization: "Bearer forged" } }).runtime.batch([]), 401, "unauthenticated");
  for (const id of [1, 2, 3]) {
    await widgets.delete(id);
  }
  await fails(widgets.get(1), 404, "not_found");
}

// The client decodes a sequence's items with its codec, so it can stream only with one for CBOR.
async function stream({ TinyRpcClientClient: Client }, codec) {
  const { runtime } = new Client(origin, { headers, codec });
  const seen = [];
  await assert.rejects(async () => {
    for await (const n of runtime.stream("procedure.countThenFail", { to: 2 })) {
      seen.push(n);
    }
  }, { name: "CratestackRpcStreamError", code: "conflict" });
  assert.deepEqual(seen, [0, 1]);
}

const cbor = {
  contentType: "application/cbor",
  encode: (value) => new Encoder({ useRecords: false }).encode(value),
  decode: (bytes) => new Decoder({ useRecords: false, mapsAsObjects: true }).decode(bytes),
};

const library = await load();
if (transport === "rest") {
  await rest(library);
} else {
  await rpc(library, undefined);
  await rpc(library, cbor);
  await stream(library, cbor);
}
console.log("passed");
