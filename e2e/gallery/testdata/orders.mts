// The test declares baseUrl above this line, and writes api.mts from the OpenAPI document.
import createClient from "openapi-fetch";
import type { components, operations, paths } from "./api.mjs";

const client = createClient<paths>({ baseUrl });
const params = { path: { id: "wedding" } };

const orderOf = (photo: number): components["schemas"]["OrderInput"] => ({
  email: "ada@example.com",
  lines: [{ photo, size: "large", copies: 2 }],
  payment: { kind: "transfer", iban: "DE89" },
});

// openapi-fetch gives headers as they came, so this reads those that the document declares.
type Declared = operations["putOrder"]["responses"][201]["headers"];
type Name = keyof { [K in keyof Declared as string extends K ? never : K]: unknown };
const header = <K extends Name>(response: Response, name: K) => response.headers.get(name) as Declared[K];

const created = await client.PUT("/orders/{id}", { params, body: orderOf(1) });
console.log(created.response.status, header(created.response, "Location"), created.data?.cents);
const firstTag: string = header(created.response, "ETag");
// @ts-expect-error: the document has no such header.
header(created.response, "Expires");

const replaced = await client.PUT("/orders/{id}", { params, body: orderOf(1), headers: { "If-Match": firstTag } });
const secondTag = header(replaced.response, "ETag");
console.log(replaced.response.status, secondTag !== firstTag);

const unchanged = await client.GET("/orders/{id}", { params: { ...params, header: { "If-None-Match": secondTag } } });
console.log(unchanged.response.status);

const stale = await client.POST("/orders/{id}:cancel", { params, headers: { "If-Match": firstTag } });
console.log(stale.response.status, stale.error?.code);
const cancelled = await client.POST("/orders/{id}:cancel", { params });
console.log(cancelled.response.status, cancelled.data?.state);

const listed = await client.GET("/orders", { params: { query: { state: ["open", "cancelled"] } } });
console.log(listed.response.status, listed.data?.length);

const { error, response } = await client.POST("/orders", { body: orderOf(2) });
if (error && "data" in error && error.code === "NOT_FOR_SALE") {
  const photos: number[] = error.data.photos;
  console.log(response.status, error.code, JSON.stringify(photos));
}
