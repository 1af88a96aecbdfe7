package sqlkeys

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cratewire/cratewire/internal/keystore"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// Dialect is the SQL that differs between the engines.
type Dialect struct {
	// Now is the database's time, in whole seconds since 1970. The clocks of replicas do not matter.
	Now string
	// Bytes and Integer are the types of columns, and TableOptions ends a CREATE TABLE.
	Bytes, Integer, TableOptions string
	// HasTable gives a row if there is a table of the name $1.
	HasTable string
	// SkipLocked ends a SELECT that passes over the rows which others are changing.
	SkipLocked string

	// The rest are empty if writers always take turns. Their effects end with the transaction.

	// LockTables waits for others who create the tables.
	LockTables string
	// LimitSilence has the server end a transaction whose process is silent for {milliseconds}.
	LimitSilence string
	// TryLockKey does so too, and gives whether it got the lock of the number $1.
	TryLockKey string
}

// The tables are a stored format. A later version may add to them, or use other names.
const (
	// keysTable has a row for each request that has run. Its primary key is what keeps a write
	// from being committed twice, whatever becomes of locks and leases.
	keysTable = "cratewire_idempotency_keys"
	// leasesTable has a row for each slow request that is running.
	leasesTable = "cratewire_idempotency_leases"
)

const sweptRows = 200

// statements is the SQL for one engine.
type statements struct {
	create, sweep                    []string
	find, insert, update, dropOldKey string
	lease, dropLease                 string
	limitSilence, tryLockKey         string
}

func newStatements(d Dialect) statements {
	in := func(period time.Duration) string { return fmt.Sprintf("%s + %d", d.Now, period/time.Second) }
	expand := strings.NewReplacer(
		"{keys}", keysTable, "{leases}", leasesTable,
		"{bytes}", d.Bytes, "{integer}", d.Integer, "{options}", d.TableOptions,
		"{now}", d.Now, "{key's end}", in(keystore.Lifetime), "{lease's end}", in(leaseTime),
		"{milliseconds}", strconv.FormatInt(leaseTime.Milliseconds(), 10),
		"{a few}", fmt.Sprintf("LIMIT %d %s", sweptRows, d.SkipLocked),
	).Replace
	return statements{
		create: []string{
			expand(`CREATE TABLE IF NOT EXISTS {keys} (id {bytes} NOT NULL PRIMARY KEY, fingerprint {bytes} NOT NULL, answer {bytes}, expires_at {integer} NOT NULL) {options}`),
			expand(`CREATE INDEX IF NOT EXISTS {keys}_expiry ON {keys} (expires_at)`),
			expand(`CREATE TABLE IF NOT EXISTS {leases} (id {bytes} NOT NULL PRIMARY KEY, owner {integer} NOT NULL, expires_at {integer} NOT NULL) {options}`),
		},
		sweep: []string{
			expand(`DELETE FROM {keys} WHERE id IN (SELECT id FROM {keys} WHERE expires_at <= {now} ORDER BY expires_at {a few})`),
			expand(`DELETE FROM {leases} WHERE id IN (SELECT id FROM {leases} WHERE expires_at <= {now} {a few})`),
		},
		find: expand(`SELECT expires_at > {now}, fingerprint, answer FROM {keys} WHERE id = $1
			UNION ALL SELECT expires_at > {now}, NULL, NULL FROM {leases} WHERE id = $1`),
		insert:     expand(`INSERT INTO {keys} (id, fingerprint, answer, expires_at) VALUES ($1, $2, $3, {key's end})`),
		update:     expand(`UPDATE {keys} SET answer = $2, expires_at = {key's end} WHERE id = $1`),
		dropOldKey: expand(`DELETE FROM {keys} WHERE id = $1 AND expires_at <= {now}`),
		lease: expand(`INSERT INTO {leases} AS lease (id, owner, expires_at) VALUES ($1, $2, {lease's end})
			ON CONFLICT (id) DO UPDATE SET owner = excluded.owner, expires_at = excluded.expires_at
			WHERE lease.owner = excluded.owner OR lease.expires_at <= {now}`),
		dropLease: expand(`DELETE FROM {leases} WHERE id = $1 AND owner = $2`),

		limitSilence: expand(d.LimitSilence),
		tryLockKey:   expand(d.TryLockKey),
	}
}

func statement(sql string, args ...any) engine.Statement {
	return engine.Statement{SQL: sql, Args: args}
}

// createTables looks first, so that a role which may create no table can use those that are there.
func (s *Store) createTables(ctx context.Context) error {
	if s.hasTables.Load() {
		return nil
	}
	var found bool
	err := s.pool.Read(ctx, s.pool.Lookups, func(ctx context.Context, session pool.Session) (err error) {
		found, err = session.Exists(ctx, statement(s.dialect.HasTable, leasesTable))
		return err
	})
	if err == nil && !found {
		err = s.pool.WriteApart(ctx, s.pool.Writes, func(ctx context.Context, session pool.Session) error {
			for _, sql := range append([]string{s.dialect.LockTables}, s.sql.create...) {
				if sql == "" {
					continue
				}
				if _, err := session.Exec(ctx, statement(sql)); err != nil {
					return fmt.Errorf("creating the tables for idempotency keys: %w", err)
				}
			}
			return nil
		})
	}
	s.hasTables.Store(err == nil)
	return err
}

// sweep deletes a few expired rows, once a minute. While there are more, each request with
// a key deletes a few, so that none waits long and the table never gets ahead.
func (s *Store) sweep(ctx context.Context) {
	const interval = time.Minute
	now := time.Now()
	due := s.nextSweep.Load()
	if now.UnixNano() < due || !s.nextSweep.CompareAndSwap(due, now.Add(interval).UnixNano()) {
		return
	}
	// An expired row counts for nothing, so after a failure it can wait for the next sweep.
	_ = s.pool.WriteApart(ctx, s.pool.Writes, func(ctx context.Context, session pool.Session) error {
		for _, sql := range s.sql.sweep {
			deleted, err := session.Exec(ctx, statement(sql))
			if err != nil {
				return err
			}
			if deleted == sweptRows {
				s.nextSweep.Store(0)
			}
		}
		return nil
	})
}
