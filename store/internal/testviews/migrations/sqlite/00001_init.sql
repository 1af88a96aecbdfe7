-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "sales" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "seller_id" INTEGER NOT NULL,
    "product" TEXT NOT NULL,
    "price" TEXT COLLATE decimal NOT NULL,
    "note" TEXT
) STRICT;

CREATE VIEW "seller_totals" AS SELECT
    "query"."seller_id" AS "seller_id",
    "query"."sales" AS "sales",
    CAST("query"."revenue" AS TEXT) COLLATE decimal AS "revenue",
    "query"."size" AS "size"
FROM (
    SELECT seller_id, count(*) AS sales, sum(price) AS revenue,
      CASE WHEN count(*) > 1 THEN 'Large' ELSE 'Small' END AS size
    FROM sales GROUP BY seller_id
) AS "query";
SELECT * FROM "seller_totals" LIMIT 0;

-- +goose StatementBegin
CREATE VIEW "sold_products" AS SELECT
    "query"."product" AS "product",
    "query"."note" AS "note"
FROM (
    SELECT product, note FROM sales -- every one
) AS "query";
-- +goose StatementEnd
SELECT * FROM "sold_products" LIMIT 0;

CREATE VIEW "local_sales" AS SELECT
    "query"."id" AS "id"
FROM (
    SELECT id FROM sales
) AS "query";
SELECT * FROM "local_sales" LIMIT 0;
