-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "visits" (
    "id" BIGINT PRIMARY KEY,
    "page" TEXT COLLATE "C" NOT NULL
);

CREATE MATERIALIZED VIEW "page_counts" AS SELECT
    "query"."page"::TEXT AS "page",
    "query"."visits"::BIGINT AS "visits"
FROM (
    SELECT page, count(*)::int AS visits FROM visits GROUP BY page
) AS "query";
CREATE UNIQUE INDEX "page_counts_pkey" ON "page_counts" ("page");
