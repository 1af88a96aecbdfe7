-- Written by hand: it turns the table of format 1 into the one that the schema gives.

-- +goose Up
CREATE TABLE "cratewire_new_products" (
    "id" INTEGER PRIMARY KEY AUTOINCREMENT,
    "sku" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "folded_name" TEXT NOT NULL DEFAULT '',
    "description" TEXT,
    "price_cents" INTEGER NOT NULL,
    "tags" TEXT NOT NULL DEFAULT '[]',
    "published" INTEGER NOT NULL DEFAULT 0 CHECK ("published" IN (0, 1)),
    "created_at" TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%f000Z', 'now')),
    "version" INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The ids of deleted products stay used.
INSERT INTO sqlite_sequence (name, seq) SELECT 'cratewire_new_products', seq FROM sqlite_sequence WHERE name = 'products';

-- A time was nanoseconds since 1970, and always a whole number of microseconds.
INSERT INTO cratewire_new_products (id, sku, name, folded_name, description, price_cents, tags, published, created_at, version)
    SELECT id, sku, name, folded_name, description, price_cents, tags, published,
        strftime('%Y-%m-%dT%H:%M:%S', created_at / 1000000000, 'unixepoch') || printf('.%06dZ', created_at / 1000 % 1000000),
        version
    FROM products;

DROP TABLE "products";
PRAGMA legacy_alter_table = ON;
ALTER TABLE "cratewire_new_products" RENAME TO "products";
PRAGMA legacy_alter_table = OFF;
CREATE UNIQUE INDEX "products_sku_key" ON "products" ("sku");
