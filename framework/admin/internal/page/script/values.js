// A body's value as a tree: a Map, an array, or the JSON text of a scalar, which keeps
// every digit of a number. undefined is a value that is left out.

// treeOf returns undefined if the text is not JSON.
function treeOf(text) {
  try {
    return foldJSON(text, {
      scalar: (token) => token,
      array: (items) => items,
      map: (pairs) => new Map(pairs.map(([key, value]) => [JSON.parse(key), value])),
    });
  } catch {
    return undefined;
  }
}

// treeFrom converts a value of the registry, such as an example.
function treeFrom(value) {
  if (Array.isArray(value)) return value.map(treeFrom);
  if (value && typeof value === "object") return new Map(Object.entries(value).map(([key, inner]) => [key, treeFrom(inner)]));
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

function textOf(tree) {
  if (tree instanceof Map) return asText.map(Array.from(tree, ([key, value]) => [JSON.stringify(key), textOf(value)]));
  return Array.isArray(tree) ? asText.array(tree.map(textOf)) : asText.scalar(tree);
}

// plainText is textOf without a string's quotes.
const plainText = (tree) => (typeof tree === "string" && tree.startsWith('"') ? JSON.parse(tree) : textOf(tree));

// emptyOf returns the least that has a schema's form. It makes up no value, so a
// request holds only what the person has put in. inside ends a recursive type.
function emptyOf(schema, inside = []) {
  if (schema.type === "array") return [];
  if (schema.enum?.length === 1) return treeFrom(schema.enum[0]);
  if (schema.type !== "object" || inside.includes(schema.name)) return undefined;
  // Even an empty list or map is a value, which could replace one that is stored.
  const required = writableFieldsOf(schema).filter((field) => field.required && !elementOf(field.schema));
  return objectOf(required, (field) => emptyOf(field, [...inside, schema.name ?? ""]));
}

const objectOf = (fields, valueOf) =>
  new Map(fields.map(({ name, schema }) => [name, valueOf(schema)]).filter(([, value]) => value !== undefined));

// variantIn returns the variant of a union that a value is, going by its kind or else its keys.
function variantIn(schema, tree) {
  if (!(tree instanceof Map)) return undefined;
  const fits = ({ name, schema: field }) => field.enum?.length !== 1 || tree.get(name) === literal(field.enum[0]);
  return variantsOf(schema).find((variant) =>
    fieldsOf(variant.schema).every(fits) && (schema.discriminator || [...tree.keys()].every((key) => variant.schema.properties?.[key])));
}

// missingIn lists the paths of the required fields that a value lacks.
function missingIn(schema, tree, path = "") {
  if (Array.isArray(tree)) return tree.flatMap((item, index) => missingIn(elementOf(schema) ?? {}, item, `${path}${index}.`));
  if (!(tree instanceof Map)) return [];
  return writableFieldsOf(variantIn(schema, tree)?.schema ?? schema).flatMap(({ name, schema: field, required }) => {
    if (tree.has(name)) return missingIn(field, tree.get(name), `${path}${name}.`);
    return required ? [path + name] : [];
  });
}
