// The test declares baseUrl above this line, and writes api.mts from the OpenAPI document.
import createClient from "openapi-fetch";
import type { operations, paths } from "./api.mjs";

// fetch accepts */*, and the service's default is CBOR.
const client = createClient<paths>({ baseUrl, headers: { Accept: "application/json" } });
const headers = { Authorization: "Bearer token-of-the-tests" };

// openapi-fetch gives headers as they came, so this reads those that the document declares.
type Declared = operations["postProducts"]["responses"][201]["headers"];
type Name = keyof { [K in keyof Declared as string extends K ? never : K]: unknown };
const header = <K extends Name>(response: Response, name: K) => response.headers.get(name) as Declared[K];

const lamp = { sku: "L-1", name: "Lamp", priceCents: 4900 };
const create = () => client.POST("/products", { headers, params: { header: { "Idempotency-Key": "lamp" } }, body: lamp });
const created = await create();
const tag: string = header(created.response, "ETag");
console.log(created.response.status, header(created.response, "Location"), tag);
const again = await create();
console.log(again.response.status, header(again.response, "Idempotency-Replayed"));
const path = { id: created.data!.id };

const unchanged = await client.GET("/products/{id}", { params: { path, header: { "If-None-Match": tag } } });
console.log(unchanged.response.status);

const params = { path, header: { "If-Match": tag } };
const changed = await client.PATCH("/products/{id}", { headers, params, body: { priceCents: 3900 } });
console.log(changed.response.status, header(changed.response, "ETag"), changed.data?.priceCents);

const stale = await client.DELETE("/products/{id}", { headers, params });
console.log(stale.response.status, stale.error?.code);
const anonymous = await client.DELETE("/products/{id}", { params });
console.log(anonymous.response.status, anonymous.error?.code);

// @ts-expect-error: a delete needs If-Match.
() => client.DELETE("/products/{id}", { params: { path } });
