PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE goose_db_version (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO goose_db_version VALUES(1,0,1,'2026-01-02 03:04:05');
INSERT INTO goose_db_version VALUES(2,1,1,'2026-01-02 03:04:05');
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
INSERT INTO products VALUES(1,'A-1','Große Kiste 📦','grosse kiste 📦','It''s 100% oak.',1999,'["oak","küche"]',1,1767323045678901000,1);
INSERT INTO products VALUES(2,'A-2','Tray','tray',NULL,0,'[]',0,1767323045678901000,0);
CREATE TABLE nonces (
    nonce      TEXT PRIMARY KEY,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE TABLE pending_seed (pending INTEGER NOT NULL) STRICT;
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('goose_db_version',2);
INSERT INTO sqlite_sequence VALUES('products',3);
COMMIT;
