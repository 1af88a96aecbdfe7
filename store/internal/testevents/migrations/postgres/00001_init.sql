-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "notes" (
    "id" BIGINT PRIMARY KEY,
    "owner" TEXT COLLATE "C" NOT NULL,
    "body" TEXT COLLATE "C" NOT NULL,
    "email" TEXT COLLATE "C",
    "card" TEXT COLLATE "C",
    "secret" TEXT COLLATE "C",
    "version" BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE "teams" (
    "id" BIGINT PRIMARY KEY,
    "lead" TEXT COLLATE "C",
    "budget" NUMERIC,
    "deleted_at" TIMESTAMPTZ
);

CREATE TABLE "members" (
    "id" BIGINT PRIMARY KEY,
    "team_id" BIGINT NOT NULL,
    "person" TEXT COLLATE "C",
    "deleted_at" TIMESTAMPTZ
);
CREATE INDEX "members_team_id_idx" ON "members" ("team_id");

CREATE TABLE "tasks" (
    "id" BIGINT PRIMARY KEY,
    "team_id" BIGINT,
    "author" TEXT COLLATE "C",
    "cost" NUMERIC,
    "mode" BIGINT NOT NULL,
    "deleted_at" TIMESTAMPTZ
);
CREATE INDEX "tasks_team_id_idx" ON "tasks" ("team_id");

CREATE TABLE "samples" (
    "id" UUID PRIMARY KEY DEFAULT gen_random_uuid(),
    "text" TEXT COLLATE "C",
    "count" BIGINT,
    "ratio" DOUBLE PRECISION,
    "flag" BOOLEAN,
    "at" TIMESTAMPTZ,
    "price" NUMERIC,
    "blob" BYTEA,
    "doc" JSONB,
    "color" TEXT COLLATE "C" CONSTRAINT "samples_color_enum_check" CHECK ("color" IN ('Green', 'Red')),
    "texts" TEXT[] COLLATE "C" NOT NULL DEFAULT '{}'
);

ALTER TABLE "members" ADD CONSTRAINT "members_team_id_fkey"
    FOREIGN KEY ("team_id") REFERENCES "teams" ("id");
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_team_id_fkey"
    FOREIGN KEY ("team_id") REFERENCES "teams" ("id");
