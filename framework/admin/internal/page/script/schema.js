// Reading the registry's JSON Schemas, and putting them into words.

// namedSchemas are those that a $ref points to.
let namedSchemas = {};

// resolve follows a reference and takes null out of the type. It adds name and isNullable.
function resolve(schema = {}) {
  const { $ref, ...own } = schema;
  if ($ref) {
    const name = $ref.split("/").pop();
    return { ...resolve(namedSchemas[name]), name, ...own };
  }
  const { anyOf, ...rest } = own;
  const notNull = anyOf?.filter((choice) => choice.type !== "null");
  if (notNull?.length === 1 && anyOf.length === 2) return { ...resolve(notNull[0]), ...rest, isNullable: true };
  const types = [own.type ?? []].flat().filter((type) => type !== "null");
  return { ...own, type: types.length === 1 ? types[0] : undefined, isNullable: own.isNullable || [own.type].flat().includes("null") };
}

// The functions below take and return resolved schemas.

const fieldsOf = (schema) =>
  Object.entries(schema.properties ?? {}).map(([name, field]) =>
    ({ name, schema: resolve(field), required: schema.required?.includes(name) ?? false }));

const writableFieldsOf = (schema) => fieldsOf(schema).filter((field) => !field.schema.readOnly);

// variantsOf names each variant of a union by its kind, where it has one.
function variantsOf({ oneOf = [], discriminator }) {
  return oneOf.map(resolve).map((schema, index) => {
    const kind = schema.properties?.[discriminator?.propertyName]?.enum?.[0];
    return { name: kind ?? schema.name ?? `variant ${index + 1}`, schema };
  });
}

// elementOf returns the schema of a list's items or a map's values, if it is either.
function elementOf(schema) {
  const inner = schema.type === "array" ? schema.items ?? {} : !schema.properties && schema.additionalProperties;
  return inner ? resolve(inner) : undefined;
}

const isFile = (schema) => (elementOf(schema) ?? schema).format === "binary";

function typeName(schema) {
  const { name, type, format, contentEncoding, isNullable } = schema;
  const inner = elementOf(schema);
  let text = type ?? "any value";
  if (name && (inner || schema.properties || schema.oneOf)) text = name;
  else if (inner) text = `${type === "array" ? "list" : "map"} of ${typeName(inner)}`;
  else if (format === "binary") text = "file";
  else if (format || contentEncoding) text += ` (${format ?? contentEncoding})`;
  return isNullable ? `${text} or null` : text;
}

const literal = (value) => textOf(treeFrom(value));

function bounds(low, high, noun) {
  const amount = (count) => (noun ? plural(count, noun) : String(count));
  if (low === undefined) return high !== undefined && `at most ${amount(high)}`;
  if (high === undefined) return `at least ${amount(low)}`;
  return low === high ? `exactly ${amount(low)}` : `${low} to ${amount(high)}`;
}

function rulesOf(schema) {
  const rule = (keyword, words) => schema[keyword] !== undefined && words(schema[keyword]);
  const inWords = (inner) => rulesOf(resolve(inner)).join(" and ") || typeName(resolve(inner));
  const inner = elementOf(schema);
  const innerRules = inner && !elementOf(inner) ? rulesOf(inner) : [];
  return [
    rule("enum", (values) => values.map(literal).join(" or ")),
    rule("const", literal),
    bounds(schema.minLength, schema.maxLength, "character"),
    bounds(schema.minItems, schema.maxItems, "item"),
    bounds(schema.minProperties, schema.maxProperties, "key"),
    bounds(schema.minimum, schema.maximum),
    rule("exclusiveMinimum", (limit) => `above ${limit}`),
    rule("exclusiveMaximum", (limit) => `below ${limit}`),
    rule("pattern", (pattern) => `matches ${pattern}`),
    rule("uniqueItems", () => "no item twice"),
    rule("not", (excluded) => `not ${inWords(excluded)}`),
    rule("allOf", (parts) => parts.map(inWords).join(", ")),
    rule("anyOf", (choices) => `either ${choices.map(inWords).join(", or ")}`),
    rule("x-rules", (names) => names.join(", ")),
    innerRules.length > 0 && `each ${innerRules.join(", ")}`,
    rule("default", (value) => `${literal(value)} by default`),
    rule("readOnly", () => "read-only"),
  ].filter(Boolean);
}
