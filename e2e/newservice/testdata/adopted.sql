-- adopted.cstack as CrateStack's migrations and its server leave it.
CREATE TABLE shops (id BIGINT NOT NULL, slug TEXT NOT NULL, PRIMARY KEY (id));
CREATE TABLE items (
    id TEXT NOT NULL, shop_id BIGINT NOT NULL, name TEXT NOT NULL, state TEXT NOT NULL DEFAULT 'Open',
    price NUMERIC NOT NULL, version BIGINT NOT NULL, PRIMARY KEY (id));
CREATE UNIQUE INDEX shops_slug_key ON shops (slug);
ALTER TABLE items ADD CONSTRAINT items_state_enum_check CHECK (state IN ('Open', 'Closed'));
ALTER TABLE items ADD CONSTRAINT items_shop_id_fkey FOREIGN KEY (shop_id) REFERENCES shops (id);
CREATE VIEW stocks AS SELECT shop_id, count(price)::int AS items FROM items GROUP BY shop_id;

CREATE TABLE cratestack_migrations (id TEXT PRIMARY KEY, description TEXT NOT NULL, checksum BYTEA NOT NULL, applied_at TIMESTAMPTZ NOT NULL);
CREATE TABLE cratestack_audit (
    event_id UUID PRIMARY KEY, occurred_at TIMESTAMPTZ NOT NULL, schema_name TEXT NOT NULL, model TEXT NOT NULL,
    operation TEXT NOT NULL, primary_key JSONB NOT NULL, actor JSONB NOT NULL, tenant TEXT, request_id TEXT,
    before JSONB, after JSONB, delivered_at TIMESTAMPTZ, attempts BIGINT NOT NULL DEFAULT 0, last_error TEXT);
CREATE TABLE cratestack_event_outbox (
    event_id UUID PRIMARY KEY, model TEXT NOT NULL, operation TEXT NOT NULL, occurred_at TIMESTAMPTZ NOT NULL,
    payload JSONB NOT NULL, delivered_at TIMESTAMPTZ, attempts BIGINT NOT NULL DEFAULT 0, last_error TEXT);

-- What its user added by hand.
ALTER TABLE items ADD deleted_at TIMESTAMPTZ;
ALTER TABLE items ALTER id SET DEFAULT 'own' || md5(random()::text);

INSERT INTO shops VALUES (1, 'north'), (70, 'south');
INSERT INTO items VALUES
    ('ca', 1, 'Pen', 'Open', 1.50, 0, NULL), ('cb', 70, 'Ink', 'Closed', 20, 4, NULL), ('cc', 70, 'Gone', 'Open', 3, 1, now());
INSERT INTO cratestack_audit (event_id, occurred_at, schema_name, model, operation, primary_key, actor)
    VALUES (gen_random_uuid(), now(), '', 'Item', 'create', '"ca"', '{}');
INSERT INTO cratestack_event_outbox (event_id, model, operation, occurred_at, payload)
    VALUES (gen_random_uuid(), 'Item', 'created', now(), '{"id": "ca"}');
