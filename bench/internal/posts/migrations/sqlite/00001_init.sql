-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "authors" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "email" TEXT NOT NULL
) STRICT;

CREATE TABLE "posts" (
    "id" INTEGER NOT NULL PRIMARY KEY,
    "slug" TEXT NOT NULL,
    "title" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "likes" INTEGER NOT NULL,
    "published" INTEGER NOT NULL CHECK ("published" IN (0, 1)),
    "author_id" INTEGER NOT NULL REFERENCES "authors" ("id"),
    "created_at" TEXT NOT NULL
) STRICT;
CREATE INDEX "posts_author_id_idx" ON "posts" ("author_id");
