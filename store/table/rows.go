package table

import (
	"context"
	"errors"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// Rows reads and writes the rows of the model M in one database, under the model's
// rules. It is safe for concurrent use once its relations have been added.
type Rows[M cstack.Model] struct {
	pool   *pool.Pool
	schema *Schema
	table  *Table
	scan   func(Row, *M)
	key    func(row *M, field string) any

	results   string
	getter    *query.Getter
	relations map[string]relation[M]
	// takesTurns is set if writes must wait for those of tables like it.
	takesTurns bool
	// recorder is nil unless the model has @@audit or @@emit.
	recorder *recorder[M]
}

// NewRows returns the rows of one of a schema's tables. The function scan fills a row,
// and key returns its primary key, or a field on which a relation joins.
func NewRows[M cstack.Model](db *store.DB, s *Schema, t *Table, scan func(Row, *M), key func(row *M, field string) any) *Rows[M] {
	p := poolOf(db)
	r := &Rows[M]{
		pool:       p,
		schema:     s,
		table:      t,
		scan:       scan,
		key:        key,
		results:    query.Results(p.Engine, t),
		relations:  make(map[string]relation[M]),
		takesTurns: t.IsInRuleCycle() && p.Engine.TakeTurns() != "",
	}
	r.getter = query.NewGetter(p.Engine, t, r.results)
	r.recorder = newRecorder(r)
	return r
}

func poolOf(db *store.DB) *pool.Pool { return (*pool.Handle)(db).Pool() }

func (r *Rows[M]) writer(ctx context.Context) query.Writer {
	return query.Writer{Dialect: r.pool.Engine, Caller: r.schema.caller(ctx)}
}

// Get returns the row with a key. One that the caller may not see is not found.
func (r *Rows[M]) Get(ctx context.Context, key any) (row M, err error) {
	w := r.writer(ctx)
	target, isKey := r.target(key, r.table.Detail)
	if !isKey || w.Caller.Decide(r.table, target.Rule) == query.Refused {
		return row, r.notFound()
	}
	err = r.pool.Read(ctx, r.pool.Lookups, func(ctx context.Context, session pool.Session) (err error) {
		row, err = r.one(ctx, session, r.getter.Get(w.Caller, target.Key))
		return err
	})
	if errors.Is(err, errNoRow) {
		err = r.notFound()
	}
	return row, err
}

// target reports false for a key that no row can have.
func (r *Rows[M]) target(key any, rule Rule) (query.Target, bool) {
	operand, err := r.table.Key().Operand(key)
	return query.Target{Table: r.table, Key: operand, Rule: rule}, err == nil
}

var errNoRow = errors.New("store: the statement found no row")

// one returns the row of a statement, or errNoRow.
func (r *Rows[M]) one(ctx context.Context, session pool.Session, statement engine.Statement) (M, error) {
	var row, zero M
	found := false
	err := session.Query(ctx, statement, func(result Row) error {
		r.scan(result, &row)
		found = true
		return nil
	})
	switch {
	case err != nil:
		return zero, err
	case !found:
		return zero, errNoRow
	}
	return row, nil
}

func (r *Rows[M]) notFound() error {
	return apierror.NotFound("%s not found", r.table.Model).WithCause(cstack.ErrNotFound)
}

func denied(action string) error {
	return apierror.Forbidden("%s policy denied this operation", action)
}

// write runs work in a transaction.
func (r *Rows[M]) write(ctx context.Context, w query.Writer, rule Rule, work func(context.Context, pool.Session) error) error {
	return r.pool.Write(ctx, func(ctx context.Context, session pool.Session) error {
		if err := r.takeTurn(ctx, session, w, rule); err != nil {
			return err
		}
		return work(ctx, session)
	})
}

// takeTurn keeps two writes from each undoing what admitted the other, which neither
// would see in its own statement.
func (r *Rows[M]) takeTurn(ctx context.Context, session pool.Session, w query.Writer, rule Rule) error {
	if !r.takesTurns || !r.dependsOnOtherRows(w, rule) {
		return nil
	}
	_, err := session.Exec(ctx, engine.Statement{SQL: r.pool.Engine.TakeTurns()})
	return err
}

func (r *Rows[M]) dependsOnOtherRows(w query.Writer, rule Rule) bool {
	return w.Caller.Decide(r.table, rule) == query.DependsOnRow && r.table.ReadsOtherRows(rule)
}
