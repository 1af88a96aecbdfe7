// What a route needs and answers, and what its types hold, for reading.

const summaryOf = (schema) => [typeName(schema), ...rulesOf(schema)].join(" · ");

// fieldRow lays out a field or a parameter: its name, any controls, its type, rules and doc.
function fieldRow({ name, schema, required, doc = schema.description, place }, controls = [], nested) {
  const remark = [place, required && "required"].filter(Boolean).join(", ");
  return element("div", { class: "field" },
    element("div", {}, element("code", {}, name), remark && element("small", required ? { class: "required" } : {}, remark)),
    element("div", {},
      controls.length > 0 && element("div", { class: "controls" }, ...controls),
      element("small", {}, summaryOf(schema)),
      doc && element("small", {}, doc)),
    nested);
}

// innermost looks through lists and maps. It stops at one that holds itself.
function innermost(schema, inside = []) {
  const inner = elementOf(schema);
  return inner && !inside.includes(schema.name) ? innermost(inner, [...inside, schema.name ?? ""]) : schema;
}

// typeRows lists the fields or the variants of a type.
function typeRows(schema) {
  const type = innermost(schema);
  const row = (field, place) => fieldRow({ ...field, required: false, place }, [], typeDetails(field.schema));
  if (type.oneOf) return variantsOf(type).map((variant) => row(variant, "variant"));
  return fieldsOf(type).map((field) => row(field, !field.required && "optional"));
}

// typeDetails makes its rows when it is opened, so a recursive type goes as deep as the reader does.
function typeDetails(schema) {
  const type = innermost(schema);
  if (!type.oneOf && fieldsOf(type).length === 0) return undefined;
  const rows = element("div", { class: "fields" });
  const title = `${type.oneOf ? "Variants" : "Fields"}${type.name ? ` of ${type.name}` : ""}`;
  const details = element("details", { class: "nested" }, element("summary", {}, title), rows);
  details.addEventListener("toggle", () => rows.replaceChildren(...typeRows(type)), { once: true });
  return details;
}

const fieldList = (rows) => element("div", { class: "fields" }, ...rows);

function resultReference({ result }) {
  if (!result) return [element("h3", {}, "Result"), element("p", { class: "muted" }, "The route does not declare it.")];
  const declared = result.schema ?? result.item_schema;
  const schema = resolve(declared);
  const type = declared && `${result.schema ? "" : "sequence of "}${typeName(schema)}`;
  const headers = (result.headers ?? []).map((header) => fieldRow({ ...header, schema: resolve(header.schema), required: false, place: "header" }));
  const cookies = (result.cookies ?? []).map((name) => fieldRow({ name, schema: { type: "string" }, place: "cookie" }));
  return [
    element("h3", {}, "Result", ...result.statuses.map((status) => badge("", status)), element("small", {}, type)),
    element("p", { class: "muted" }, innermost(schema).description),
    fieldList([...typeRows(schema), ...headers, ...cookies]),
  ];
}

function errorReference({ errors = [], error_statuses: statuses = [] }) {
  const row = ({ status, code, doc, data }) =>
    element("div", { class: "field" }, element("div", {}, badge("", status)), element(code ? "code" : "small", {}, code ?? doc), typeDetails(resolve(data)));
  const rows = [...errors, ...statuses].sort((a, b) => a.status - b.status).map(row);
  return rows.length > 0 ? [element("h3", {}, "Its own errors"), fieldList(rows)] : [];
}

function docOf({ doc, deprecated, sunset }) {
  return [deprecated && "Deprecated.", sunset && `To be removed on ${sunset.slice(0, 10)}.`, doc].filter(Boolean).join(" ");
}

function needsOf({ caller_required: needsCaller, scopes, parameters = [], capabilities }) {
  const needs = [
    needsCaller && `a caller's token${scopes ? ` with ${scopes.length > 1 ? "the scopes" : "the scope"} ${scopes.join(", ")}` : ""}`,
    ...parameters.filter((p) => p.required && ["header", "cookie"].includes(p.in)).map((p) => `the ${p.in} ${p.name}`),
    capabilities.envelope === "required" && "a signed envelope, which this page cannot make",
  ].filter(Boolean);
  return needs.length > 0 ? `Needs ${new Intl.ListFormat("en").format(needs)}.` : "";
}
