// Package postgres opens a PostgreSQL database for the generated store. Several
// replicas of a service may share one.
package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/sqlkeys"
)

const (
	defaultConnections = 20
	minConnections     = 3 // a scan, a write and a lookup
	connectTimeout     = 3 * time.Second
	// connectionLifetime lets the pool follow a change of the server's address.
	connectionLifetime = 30 * time.Minute
	// A connection that has been idle for idleTime is tried before it is used.
	idleTime    = 5 * time.Second
	pingTimeout = 2 * time.Second
	// keepAliveTimeout is generous, since a ping that passes it ends a transaction.
	keepAliveTimeout = 10 * time.Second
)

// Open connects to the database at url, such as postgres://user:password@host/shop.
// It takes libpq's parameters and PG* variables.
//
// The parameter pool_max_conns sets the number of connections: 20 by default, and at least
// 3. One more is kept to check on the server. Lists may hold two fifths of them, and so may
// writes, so that neither can crowd out a get by key.
//
// PgBouncer works in transaction mode, and Open detects it. For a pooler that it does not
// detect, add default_query_exec_mode=cache_describe to the URL. The server's default
// isolation level does not matter. Its JIT compiler is turned off for the store, since it
// can spend seconds on a short query with many subqueries.
//
// Open fails if the server cannot be reached, or if the database's encoding is not
// UTF8. No error repeats the password.
func Open(ctx context.Context, url string) (*store.DB, error) {
	db, err := open(ctx, url)
	if err != nil {
		return nil, fmt.Errorf("PostgreSQL: %w", err)
	}
	return db, nil
}

func open(ctx context.Context, url string) (*store.DB, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	size, err := takePoolSize(config)
	if err != nil {
		return nil, err
	}
	pooled, err := inspect(ctx, config)
	if err != nil {
		return nil, err
	}
	// Of the modes that prepare no statement by name, this one has binary results
	// and one round trip.
	if pooled || config.DefaultQueryExecMode != pgx.QueryExecModeCacheStatement || config.StatementCacheCapacity == 0 {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		config.DescriptionCacheCapacity = max(config.DescriptionCacheCapacity, 1)
	}
	if !pooled {
		turnOffJIT(config)
	}
	db := stdlib.OpenDB(*config, stdlib.OptionShouldPing(isDead))
	db.SetConnMaxLifetime(connectionLifetime)
	connections := pool.NewConnections(db, size)
	e := &postgres{config: config, db: db, pooled: pooled}
	p := &pool.Pool{
		Engine:  e,
		Lookups: connections.Lane(size),
		Scans:   connections.Lane(size * 2 / 5),
		Writes:  connections.Lane(size * 2 / 5),
		Probe:   db.PingContext,
	}
	p.Keys = sqlkeys.New(p, keysDialect, p.Lookups)
	var listen outbox.Listen
	if !pooled { // A pooler would hand the listening session to others.
		listen = e.listen
	}
	p.Outbox = outbox.New(p, outbox.Postgres, p.Lookups, listen)
	return (*store.DB)(p.Handle()), nil
}

func parseURL(url string) (*pgx.ConnConfig, error) {
	// Part of such a password would be taken for a host, and quoted in errors.
	_, rest, _ := strings.Cut(url, "://")
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.ContainsAny(rest[:at], "@/") {
		return nil, errors.New("the URL is ambiguous: in a user or a password, write @ as %40 and / as %2F")
	}
	config, err := pgx.ParseConfig(url)
	if failure, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		failure.ConnString = "the URL" // pgx does not promise to mask every password.
	}
	if err != nil {
		return nil, err
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	return config, nil
}

// takePoolSize removes the parameter, which the server would refuse.
func takePoolSize(config *pgx.ConnConfig) (int, error) {
	const name = "pool_max_conns"
	text, isSet := config.RuntimeParams[name]
	if !isSet {
		return defaultConnections, nil
	}
	delete(config.RuntimeParams, name)
	size, err := strconv.ParseInt(text, 10, 16)
	if err != nil || size < minConnections {
		return 0, fmt.Errorf("%s must be a whole number, at least %d", name, minConnections)
	}
	return int(size), nil
}

// inspect checks the database, and reports whether a pooler stands before it. A pooler
// makes up the process id that a connection is greeted with.
func inspect(ctx context.Context, config *pgx.ConnConfig) (pooled bool, err error) {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer conn.Close(ctx)
	ctx, cancel := context.WithTimeout(ctx, 10*connectTimeout)
	defer cancel()
	var process int64
	var encoding string
	const query = "SELECT pg_backend_pid(), current_setting('server_encoding')"
	if err := conn.QueryRow(ctx, query, pgx.QueryExecModeExec).Scan(&process, &encoding); err != nil {
		return false, err
	}
	if encoding != "UTF8" { // Another would lose text, or count it in bytes.
		return false, fmt.Errorf("the database has the encoding %s: create it with ENCODING 'UTF8'", encoding)
	}
	return process != int64(conn.PgConn().PID()), nil
}

// isDead tries a connection that a firewall may have dropped without a word. It stands
// in for pgx's own ping, which has no time limit, and which fails at once after it.
func isDead(ctx context.Context, idle stdlib.ShouldPingParams) bool {
	if idle.IdleDuration < idleTime {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return idle.Conn.Ping(ctx) != nil
}
