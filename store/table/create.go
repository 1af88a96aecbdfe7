package table

import (
	"context"
	"errors"

	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
)

// Create adds a row, and returns it with the database's defaults.
func (r *Rows[M]) Create(ctx context.Context, input Input) (M, error) {
	w := r.writer(ctx)
	row, err := r.admit(w, input)
	if err != nil {
		return *new(M), err
	}
	return r.insert(ctx, w, row)
}

// admit returns the row for an input, unless the caller is refused whatever it holds.
func (r *Rows[M]) admit(w query.Writer, input Input) (query.Assignments, error) {
	if input.Invalid == nil && w.Caller.Decide(r.table, r.table.Create) == query.Refused {
		return nil, denied("create")
	}
	return newRow(r.table, input, w.Caller)
}

func (r *Rows[M]) insert(ctx context.Context, w query.Writer, row query.Assignments) (created M, err error) {
	err = r.write(ctx, w, r.table.Create, func(ctx context.Context, session pool.Session) (err error) {
		created, err = r.insertOne(ctx, session, w, row)
		return err
	})
	if err != nil {
		return *new(M), r.explainWrite(ctx, w, err, row, nil)
	}
	return created, nil
}

func (r *Rows[M]) insertOne(ctx context.Context, session pool.Session, w query.Writer, row query.Assignments) (created M, err error) {
	// An insert of defaults alone has no place for a rule. Nor has the row a value by
	// which the rule could reach another, so no rival write can change the result.
	if len(row) == 0 {
		admitted, err := session.Exists(ctx, w.AdmitsNew(r.table, row))
		if err != nil {
			return created, err
		}
		if !admitted {
			return created, denied("create")
		}
	}
	created, err = r.one(ctx, session, w.Insert(r.table, row, r.results))
	if errors.Is(err, errNoRow) {
		return created, denied("create")
	}
	if err != nil {
		return created, err
	}
	if err := r.checkParents(ctx, session, w, row); err != nil || r.recorder == nil {
		return created, err
	}
	return created, r.recorder.created(ctx, session, created)
}
