-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "authors" (
    "id" BIGINT PRIMARY KEY,
    "name" TEXT COLLATE "C" NOT NULL,
    "email" TEXT COLLATE "C" NOT NULL
);

CREATE TABLE "posts" (
    "id" BIGINT PRIMARY KEY,
    "slug" TEXT COLLATE "C" NOT NULL,
    "title" TEXT COLLATE "C" NOT NULL,
    "body" TEXT COLLATE "C" NOT NULL,
    "likes" BIGINT NOT NULL,
    "published" BOOLEAN NOT NULL,
    "author_id" BIGINT NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL
);
CREATE INDEX "posts_author_id_idx" ON "posts" ("author_id");

ALTER TABLE "posts" ADD CONSTRAINT "posts_author_id_fkey"
    FOREIGN KEY ("author_id") REFERENCES "authors" ("id");
