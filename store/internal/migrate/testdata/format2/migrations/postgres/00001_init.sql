-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "sales" (
    "id" BIGINT PRIMARY KEY,
    "price" NUMERIC NOT NULL
);

CREATE VIEW "prices" AS SELECT
    "query"."price"::NUMERIC AS "price"
FROM (
    SELECT price FROM sales
) AS "query";

CREATE MATERIALIZED VIEW "totals" AS SELECT
    "query"."id"::BIGINT AS "id",
    "query"."revenue"::NUMERIC AS "revenue"
FROM (
    SELECT 1 AS id, sum(price) AS revenue FROM sales
) AS "query";
CREATE UNIQUE INDEX "totals_pkey" ON "totals" ("id");
