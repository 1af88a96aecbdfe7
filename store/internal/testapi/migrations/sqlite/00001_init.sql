-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "samples" (
    "id" INTEGER PRIMARY KEY AUTOINCREMENT,
    "text" TEXT,
    "count" INTEGER,
    "ratio" REAL,
    "flag" INTEGER CHECK ("flag" IN (0, 1)),
    "at" TEXT,
    "price" TEXT COLLATE decimal,
    "uid" TEXT,
    "blob" BLOB,
    "doc" TEXT,
    "color" TEXT CHECK ("color" IN ('Green', 'Red')),
    "texts" TEXT NOT NULL DEFAULT '[]',
    "counts" TEXT NOT NULL DEFAULT '[]',
    "ratios" TEXT NOT NULL DEFAULT '[]',
    "flags" TEXT NOT NULL DEFAULT '[]',
    "times" TEXT NOT NULL DEFAULT '[]',
    "prices" TEXT NOT NULL DEFAULT '[]',
    "uids" TEXT NOT NULL DEFAULT '[]',
    "blobs" TEXT NOT NULL DEFAULT '[]',
    "docs" TEXT NOT NULL DEFAULT '[]',
    "colors" TEXT NOT NULL DEFAULT '[]'
) STRICT;

CREATE TABLE "orders" (
    "id" TEXT NOT NULL PRIMARY KEY DEFAULT (lower(printf('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6))))),
    "code" TEXT NOT NULL DEFAULT ('c' || lower(hex(randomblob(12)))),
    "placed_at" TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%f000Z', 'now')),
    "group" TEXT NOT NULL DEFAULT 'it''s new',
    "select" INTEGER NOT NULL DEFAULT 0 CHECK ("select" IN (0, 1)),
    "owner_id" INTEGER NOT NULL,
    "team" TEXT,
    "note" TEXT
) STRICT;

CREATE TABLE "projects" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "slug" TEXT NOT NULL,
    "budget" INTEGER NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 0,
    "deleted_at" TEXT
) STRICT;
CREATE UNIQUE INDEX "projects_slug_key" ON "projects" ("slug");

CREATE TABLE "members" (
    "id" INTEGER PRIMARY KEY AUTOINCREMENT,
    "project_id" INTEGER NOT NULL REFERENCES "projects" ("id"),
    "person_id" INTEGER NOT NULL
) STRICT;
CREATE UNIQUE INDEX "members_project_id_person_id_key" ON "members" ("project_id", "person_id");

CREATE TABLE "tasks" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "project_id" INTEGER NOT NULL REFERENCES "projects" ("id"),
    "parent_id" INTEGER REFERENCES "tasks" ("id"),
    "body" TEXT NOT NULL
) STRICT;
CREATE INDEX "tasks_project_id_idx" ON "tasks" ("project_id");
CREATE INDEX "tasks_parent_id_idx" ON "tasks" ("parent_id");

CREATE TABLE "notes" (
    "id" TEXT COLLATE decimal NOT NULL PRIMARY KEY,
    "team" TEXT,
    "deleted_at" TEXT,
    "stamp" INTEGER NOT NULL
) STRICT;

CREATE TABLE "tickets" (
    "id" INTEGER PRIMARY KEY AUTOINCREMENT
) STRICT;
