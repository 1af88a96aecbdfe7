-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "sales" (
    "id" BIGINT PRIMARY KEY,
    "seller_id" BIGINT NOT NULL,
    "product" TEXT COLLATE "C" NOT NULL,
    "price" NUMERIC NOT NULL,
    "note" TEXT COLLATE "C"
);

CREATE VIEW "seller_totals" AS SELECT
    "query"."seller_id"::BIGINT AS "seller_id",
    "query"."sales"::BIGINT AS "sales",
    "query"."revenue"::NUMERIC AS "revenue",
    "query"."size"::TEXT COLLATE "C" AS "size"
FROM (
    SELECT seller_id, count(*) AS sales, sum(price) AS revenue,
      CASE WHEN count(*) > 1 THEN 'Large' ELSE 'Small' END AS size
    FROM sales GROUP BY seller_id
) AS "query";

CREATE VIEW "sold_products" AS SELECT
    "query"."product"::TEXT COLLATE "C" AS "product",
    "query"."note"::TEXT COLLATE "C" AS "note"
FROM (
    SELECT product::varchar, note FROM sales
) AS "query";
