-- Written by cratewire migrate. Edit it as you need, until a database has had it.

-- +goose Up
CREATE TABLE "books" (
    "id" INTEGER PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "year" INTEGER
) STRICT;
