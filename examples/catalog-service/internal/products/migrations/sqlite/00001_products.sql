-- +goose Up
CREATE TABLE products (
    id          INTEGER PRIMARY KEY AUTOINCREMENT, -- never reused
    sku         TEXT NOT NULL UNIQUE,
    name        TEXT NOT NULL,
    folded_name TEXT NOT NULL,                     -- name without letter case, for search
    description TEXT,
    price_cents INTEGER NOT NULL,
    tags        TEXT NOT NULL,                     -- a JSON array
    published   INTEGER NOT NULL DEFAULT FALSE,
    created_at  INTEGER NOT NULL,                  -- nanoseconds since 1970
    version     INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE nonces (
    nonce      TEXT PRIMARY KEY,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Whoever deletes this row seeds the catalog, in the same transaction.
CREATE TABLE pending_seed (pending INTEGER NOT NULL) STRICT;
INSERT INTO pending_seed VALUES (TRUE);
