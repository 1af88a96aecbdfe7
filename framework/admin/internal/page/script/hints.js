// What the OpenAPI document adds to the form: docs, parameters and a body to start from.

const pathShape = (path) => path.replace(/\{[^}]*\}/g, "{}");

function operationOf(openAPI, route) {
  const path = Object.keys(openAPI.paths).find((candidate) => pathShape(candidate) === pathShape(route.path));
  return openAPI.paths[path]?.[route.method.toLowerCase()] ?? {};
}

function parameterNames(operation, source) {
  return (operation.parameters ?? []).filter((parameter) => parameter.in === source).map((parameter) => parameter.name);
}

function exampleBody(openAPI, operation, contentType) {
  const content = operation.requestBody?.content[essence(contentType)];
  const schema = content?.["x-oai-itemSchema"] ?? content?.schema;
  if (!schema) return "";
  const text = JSON.stringify(exampleOf(schema, openAPI.components.schemas, []));
  return formatOf(contentType).isSequence ? `${text}\n` : formatJSON(text);
}

const exampleTexts = {
  "date-time": "2030-01-31T09:30:00Z", uuid: "00000000-0000-0000-0000-000000000000",
  email: "name@example.com", uri: "https://example.com", decimal: "0",
};

// exampleOf returns a small value of a schema. inside lists the references that
// led here, so that a recursive type ends.
function exampleOf(schema, schemas, inside) {
  const example = (inner) => exampleOf(inner, schemas, inside);
  if (schema.examples) return schema.examples[0];
  if (inside.includes(schema.$ref)) return null;
  if (schema.$ref) return exampleOf(schemas[schema.$ref.split("/").pop()], schemas, [...inside, schema.$ref]);
  if (schema.anyOf) return example(schema.anyOf[0]);
  if (schema.oneOf) return example(schema.oneOf[0]);
  if (schema.enum) return schema.enum[0];
  switch ([schema.type].flat()[0]) {
    case "object": {
      const isSuggested = ([name, { examples, readOnly }]) => !readOnly && (examples || (schema.required?.includes(name) ?? true));
      const names = Object.entries(schema.properties ?? {}).filter(isSuggested).map(([name]) => name);
      return Object.fromEntries(names.map((name) => [name, example(schema.properties[name])]));
    }
    case "array": return schema.items?.$ref ? [example(schema.items)].filter((item) => item !== null) : [];
    case "string": return exampleTexts[schema.format] ?? (schema.minLength ? "text" : "");
    case "integer": case "number": return Math.max(schema.minimum ?? 0, 0);
    case "boolean": return false;
    default: return null;
  }
}
