// The ids and ETags of earlier answers, for the next request. An id belongs to its
// collection, such as /products/, and an ETag to its resource, such as /products/7.

const lastIDs = new Map();
const etags = new Map();

// withoutEnding takes ":cancel" off /orders/7:cancel. A value's own colon is escaped.
const withoutEnding = (path) => path.replace(/:[^/]*$/, "");

// rpcCollection returns "/rpc/model.Post." for a route that has a Post's id in its body.
const rpcCollection = (route) => route.path.match(/^(.*\/model\.[^./]+\.)\w+$/)?.[1];

// pathIDs pairs each parameter of the path with a function that gives its collection.
function pathIDs({ route, parameters }) {
  const inPath = parameters.filter(({ source }) => source === "path");
  return Array.from(route.path.matchAll(placeholders), (match, position) => ({
    parameter: inPath[position],
    mayBeEmpty: match[0].endsWith("...}"),
    collection: () => pathOf(route.path.slice(0, match.index), parameters),
  }));
}

// targetOf says what a form is about at this moment.
function targetOf(form) {
  const collection = rpcCollection(form.route);
  if (collection) return { ids: form.body.id ? [[collection, form.body.id]] : [], resource: collection + form.body.id };
  return {
    ids: pathIDs(form).map(({ parameter, collection }) => [collection(), parameter.control.value]),
    resource: withoutEnding(pathOf(form.route.path, form.parameters)),
  };
}

function offerIDs(form) {
  for (const { parameter, collection } of pathIDs(form)) parameter.offer(lastIDs.get(collection()));
  if (!form.route.path.endsWith(".create")) form.body.offerID?.(lastIDs.get(rpcCollection(form.route)));
}

function offerETag(form) {
  form.parameters.find(({ name }) => name === "If-Match")?.offer(etags.get(targetOf(form).resource));
}

// remember takes in a success. target is the request's, and text the answer's body.
function remember({ route, base }, target, response, text) {
  const created = createdBy(route, base, target, response, idIn(text));
  const { ids, resource } = created ?? target;
  for (const [collection, id] of [...target.ids, ...ids]) lastIDs.set(collection, id);
  if (isDelete(route)) lastIDs.delete(ids.at(-1)?.[0]);
  const etag = decodeHeader(response.headers.get("ETag"));
  if (etag && !isDelete(route)) etags.set(resource, etag);
  else if (!isRead(route)) etags.delete(resource);
}

// idIn reads JSON or diagnostic notation. It passes over the values that only the latter has.
function idIn(text) {
  const json = text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|h'\w*'|-?Infinity|NaN/g, (_, string) => string ?? "null");
  const id = treeOf(json)?.get?.("id");
  return id === "null" ? undefined : id;
}

// createdBy returns the target that an answer names as new, if it does.
function createdBy(route, base, target, response, id) {
  const inRPC = rpcCollection(route);
  if (inRPC) return typeof id === "string" ? { ids: [[inRPC, id]], resource: inRPC + id } : undefined;
  const inPath = (collection, value) => ({ ids: [[collection, value]], resource: collection + encodeURIComponent(value) });
  if (response.status !== 201 || route.method !== "POST") return undefined;
  const location = decodeHeader(response.headers.get("Location"));
  if (!location) return typeof id === "string" ? inPath(`${target.resource}/`, plainText(id)) : undefined;
  const path = new URL(location, response.url).href.replace(base, "").replace(/^\w+:\/\/[^/]*/, "");
  const [, collection, last] = path.match(/^([^?#]*\/)([^?#]*)/) ?? [];
  return last ? inPath(collection, unescapeURL(last)) : undefined;
}
