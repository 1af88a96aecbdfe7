// Making up a value that a schema allows: try a few small ones, and take the first that passes.

const exampleTexts = {
  "date-time": "2030-01-31T09:30:00Z", uuid: "00000000-0000-0000-0000-000000000000",
  email: "name@example.com", uri: "https://example.com", decimal: "0", byte: "AAAA",
  ipv4: "192.0.2.1", ipv6: "2001:db8::1",
};

// A schema that needs more than this many characters or items gets no example.
const maxExampleLength = 1000;

// exampleOf returns a small tree, with the fields that are required or have an example. A value
// for which it finds none that keeps the rules is left out, so that the page lists it as missing.
const exampleOf = (schema, inside = []) => examplesOf(schema, inside)[0];

// examplesOf returns different trees, the best first. inside ends a recursive type.
function examplesOf(schema, inside, count = 1) {
  const given = (schema.examples ?? [schema.default]).filter((value) => value !== undefined).map(treeFrom);
  if (inside.includes(schema.name) || schema["x-rules"]) return given; // The page cannot check those rules.
  if (given.length >= count) return given;
  const candidates = candidatesOf(schema, [...inside, schema.name ?? ""], count);
  return [...new Set([...given, ...candidates.filter((tree) => allows(schema, tree))])];
}

function candidatesOf(schema, inside, count) {
  const { anyOf, ...common } = schema;
  if (anyOf) return anyOf.flatMap((choice) => candidatesOf({ ...resolve(choice), ...common, type: common.type ?? resolve(choice).type }, inside, count));
  if (schema.const !== undefined) return [treeFrom(schema.const)];
  if (schema.enum) return schema.enum.map(treeFrom);
  if (schema.oneOf) return examplesOf(variantsOf(schema)[0].schema, inside);
  switch (schema.type) {
    case "object": return [elementOf(schema) ? mapExample(schema, inside) : structExample(schema, inside)];
    case "array": return [listExample(schema, inside)];
    case "string": return textCandidates(schema, count).map(treeFrom);
    case "integer": case "number": return numberCandidates(schema, count).map(treeFrom);
    case "boolean": return ["false", "true"];
    default: return ["null", '"text"'];
  }
}

const structExample = (schema, inside) =>
  objectOf(writableFieldsOf(schema).filter((field) => field.required || field.schema.examples), (field) => exampleOf(field, inside));

function listExample(schema, inside) {
  const length = Math.min(Number(schema.minItems || 1), Number(schema.maxItems ?? Infinity), maxExampleLength);
  const items = examplesOf(elementOf(schema), inside, schema.uniqueItems ? length : 1);
  return schema.uniqueItems || items.length === 0 ? items.slice(0, length) : Array(length).fill(items[0]);
}

function mapExample(schema, inside) {
  const size = Math.min(Number(schema.minProperties ?? 0), maxExampleLength);
  const value = size > 0 ? exampleOf(elementOf(schema), inside) : undefined;
  if (value === undefined) return new Map();
  const keys = examplesOf(resolve(schema.propertyNames ?? { type: "string" }), inside, size);
  return new Map(keys.slice(0, size).map((key) => [plainText(key), value]));
}

const countTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

function textCandidates({ format, contentEncoding, pattern = "", minLength = 0, maxLength = Infinity }, count) {
  const least = Math.min(Number(minLength), maxExampleLength);
  if (contentEncoding) {
    // The schema rounds a limit up to three bytes, so only a shorter text is sure to pass.
    const text = "AAAA".repeat(Math.max(Math.ceil(least / 4), 1));
    return [text.length < maxLength ? text : ""];
  }
  if (format) return [exampleTexts[format]].filter(Boolean);
  const fit = (text, filler) => text.padEnd(least, filler).slice(0, Number(maxLength));
  const fixedPart = pattern.replace(/^\^|\$$/g, "").replace(/\\(.)/g, "$1"); // Right for startswith, endswith and contains.
  return [
    fit("text", "t"),
    ...countTo(count).map((number) => fit(String(number), "0")),
    ...(pattern && !/[[(|*+?{]/.test(pattern.replace(/\\./g, "")) ? [fit(fixedPart, "t"), fixedPart.padStart(least, "t")] : []),
  ];
}

function numberCandidates(schema, count) {
  const low = Number(schema.exclusiveMinimum ?? schema.minimum ?? 0);
  const high = Number(schema.exclusiveMaximum ?? schema.maximum ?? 0);
  const steps = [0, ...countTo(count + 2)];
  const numbers = [...steps, ...steps.map((step) => low + step), ...steps.map((step) => high - step), (low + high) / 2];
  return numbers.filter(schema.type === "integer" ? Number.isSafeInteger : Number.isFinite);
}

// allows checks a tree against a schema's own rules, and not those of the values within it.
function allows(schema, tree) {
  const value = typeof tree === "string" ? parseExactly(tree) : tree;
  const holds = (keyword, test) => schema[keyword] === undefined || test(schema[keyword]);
  const isSame = (other) => literal(other) === textOf(tree);
  const passes = (inner) => allows(inner, tree);
  const size = typeof value === "string" ? [...value].length : value?.length ?? value?.size;
  return (value === null ? holds("type", (type) => [type].flat().includes("null")) : schema.type !== "null")
    && holds("const", isSame)
    && holds("enum", (choices) => choices.some(isSame))
    && holds("minimum", (limit) => value >= limit)
    && holds("maximum", (limit) => value <= limit)
    && holds("exclusiveMinimum", (limit) => value > limit)
    && holds("exclusiveMaximum", (limit) => value < limit)
    && ["minLength", "minItems", "minProperties"].every((keyword) => holds(keyword, (limit) => size >= limit))
    && ["maxLength", "maxItems", "maxProperties"].every((keyword) => holds(keyword, (limit) => size <= limit))
    && holds("pattern", (pattern) => matchesPattern(pattern, value))
    && holds("not", (excluded) => !passes(excluded))
    && holds("allOf", (parts) => parts.every(passes))
    && holds("anyOf", (choices) => choices.some(passes));
}

// matchesPattern is false for a pattern that only Go can read.
function matchesPattern(pattern, text) {
  try {
    return new RegExp(pattern).test(text);
  } catch {
    return false;
  }
}
