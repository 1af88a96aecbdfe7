// The test declares baseUrl above this line, and writes api.mts from the OpenAPI document.
import createClient from "openapi-fetch";
import type { components, paths } from "./api.mjs";

const client = createClient<paths>({ baseUrl });

function describe(payment: components["schemas"]["Payment"]): string {
  // @ts-expect-error: only a card has a number.
  payment.number;
  switch (payment.kind) {
    case "card":
      return `by card ${payment.number}`;
    case "transfer":
      return `from ${payment.iban}`;
  }
}

async function order(payment: components["schemas"]["PaymentInput"]) {
  const { data, error } = await client.POST("/orders", {
    body: { email: "a@example.com", lines: [{ photo: 1, size: "large", copies: 2 }], payment },
  });
  if (data) {
    console.log(data.cents, describe(data.order.payment));
  } else if ("status" in error) {
    console.log(error.status, error.details?.[0].field);
  }
}

await order({ kind: "card", number: "4242424242424242" });
await order({ kind: "transfer", iban: "DE89" });
await order({ kind: "card", number: "1" });

// @ts-expect-error: a card has no iban.
const mixed: components["schemas"]["PaymentInput"] = { kind: "card", iban: "DE89" };
