-- +goose Up
-- The collation "C" orders text by code point, as SQLite does, whatever the server's locale.
CREATE TABLE products (
    id          BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sku         TEXT COLLATE "C" NOT NULL UNIQUE,
    name        TEXT COLLATE "C" NOT NULL,
    folded_name TEXT COLLATE "C" NOT NULL, -- name without letter case, for search
    description TEXT COLLATE "C",
    price_cents BIGINT NOT NULL,
    tags        TEXT NOT NULL,             -- a JSON array
    published   BOOLEAN NOT NULL DEFAULT FALSE,
    created_at  BIGINT NOT NULL,           -- nanoseconds since 1970
    version     BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE nonces (
    nonce      TEXT COLLATE "C" PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

-- Whoever deletes this row seeds the catalog, in the same transaction.
CREATE TABLE pending_seed (pending BOOLEAN NOT NULL);
INSERT INTO pending_seed VALUES (TRUE);
