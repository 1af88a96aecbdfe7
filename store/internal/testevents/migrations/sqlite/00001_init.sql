-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "notes" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "owner" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "email" TEXT,
    "card" TEXT,
    "secret" TEXT,
    "version" INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE "teams" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "lead" TEXT,
    "budget" TEXT COLLATE decimal,
    "deleted_at" TEXT
) STRICT;

CREATE TABLE "members" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "team_id" INTEGER NOT NULL REFERENCES "teams" ("id"),
    "person" TEXT,
    "deleted_at" TEXT
) STRICT;
CREATE INDEX "members_team_id_idx" ON "members" ("team_id");

CREATE TABLE "tasks" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "team_id" INTEGER REFERENCES "teams" ("id"),
    "author" TEXT,
    "cost" TEXT COLLATE decimal,
    "mode" INTEGER NOT NULL,
    "deleted_at" TEXT
) STRICT;
CREATE INDEX "tasks_team_id_idx" ON "tasks" ("team_id");

CREATE TABLE "samples" (
    "id" TEXT NOT NULL PRIMARY KEY DEFAULT (lower(printf('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6))))),
    "text" TEXT,
    "count" INTEGER,
    "ratio" REAL,
    "flag" INTEGER CHECK ("flag" IN (0, 1)),
    "at" TEXT,
    "price" TEXT COLLATE decimal,
    "blob" BLOB,
    "doc" TEXT,
    "color" TEXT CHECK ("color" IN ('Green', 'Red')),
    "texts" TEXT NOT NULL DEFAULT '[]'
) STRICT;
