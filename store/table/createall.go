package table

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// One INSERT takes rows until it reaches one of these.
const (
	batchValues = 2000
	batchBytes  = 1 << 20
)

// CreateAll adds a row for each input, or none at all, and returns their number. The
// function convert makes an [Input] of each. An error of the iterator is returned as it
// is, and one of an input names its index.
func CreateAll[M cstack.Model, In any](ctx context.Context, r *Rows[M], inputs iter.Seq2[In, error], convert func(In) Input) (int64, error) {
	b := batch[M]{rows: r, writer: r.writer(ctx)}
	err := r.pool.InTx(ctx, pool.TxOptions{Shared: true}, func(ctx context.Context) error {
		for input, err := range inputs {
			if err != nil {
				return err
			}
			if err := b.add(ctx, convert(input)); err != nil {
				return err
			}
		}
		return b.flush(ctx)
	})
	if err != nil {
		return 0, err
	}
	return b.written, nil
}

// batch collects new rows that assign the same columns.
type batch[M cstack.Model] struct {
	rows    *Rows[M]
	writer  query.Writer
	written int64

	pending       []query.Assignments
	values, bytes int
}

func (b *batch[M]) add(ctx context.Context, input Input) error {
	row, refusal := b.rows.admit(b.writer, input)
	if refusal != nil || !b.fits(row) {
		if err := b.flush(ctx); err != nil { // An earlier input's error comes first.
			return err
		}
	}
	if refusal != nil {
		return atIndex(refusal, b.written)
	}
	b.pending = append(b.pending, row)
	b.values += max(len(row), 1)
	for _, assignment := range row {
		b.bytes += schema.Size(assignment.Value)
	}
	return nil
}

func (b *batch[M]) fits(row query.Assignments) bool {
	sameColumn := func(a, b query.Assignment) bool { return a.Column == b.Column }
	return len(b.pending) == 0 ||
		b.values < batchValues && b.bytes < batchBytes && slices.EqualFunc(b.pending[0], row, sameColumn)
}

func (b *batch[M]) flush(ctx context.Context) error {
	if len(b.pending) == 0 {
		return nil
	}
	r := b.rows
	err := r.write(ctx, b.writer, r.table.Create, b.insertPending)
	if isAboutARow(err) {
		err = b.insertOneByOne(ctx)
	}
	b.written += int64(len(b.pending))
	b.pending = b.pending[:0]
	b.values = 0
	b.bytes = 0
	return err
}

// insertPending needs a statement for each row only where the rule reads it.
func (b *batch[M]) insertPending(ctx context.Context, session pool.Session) error {
	r := b.rows
	if len(b.pending[0]) > 0 && b.writer.Caller.Decide(r.table, r.table.Create) == query.Admitted {
		if err := b.insertTogether(ctx, session); err != nil {
			return err
		}
		return r.checkParents(ctx, session, b.writer, b.pending...)
	}
	for _, row := range b.pending {
		if _, err := r.insertOne(ctx, session, b.writer, row); err != nil {
			return err
		}
	}
	return nil
}

// insertTogether has the rows returned only if they are to be recorded.
func (b *batch[M]) insertTogether(ctx context.Context, session pool.Session) error {
	r := b.rows
	insert := b.writer.InsertAll(r.table, b.pending)
	if r.recorder == nil {
		_, err := session.Exec(ctx, insert)
		return err
	}
	insert.SQL += " RETURNING " + r.results
	created := make([]M, 0, len(b.pending))
	err := session.Query(ctx, insert, func(result Row) error {
		var row M
		r.scan(result, &row)
		created = append(created, row)
		return nil
	})
	if err != nil || len(created) == 0 {
		return err
	}
	return r.recorder.created(ctx, session, created...)
}

// insertOneByOne finds the row for which a batch failed.
func (b *batch[M]) insertOneByOne(ctx context.Context) error {
	for i, row := range b.pending {
		if _, err := b.rows.insert(ctx, b.writer, row); err != nil {
			return atIndex(err, b.written+int64(i))
		}
	}
	return nil
}

// isAboutARow is false of nil, of an outage, and of a transaction that lost to a rival.
func isAboutARow(err error) bool {
	reason := engine.ReasonOf(err)
	failure, ok := errors.AsType[*apierror.Error](err)
	return reason == engine.NullValue || ok && failure.Status < http.StatusInternalServerError && reason != engine.Rival
}

// atIndex makes the error of one input name it, in the fields' paths too: "[3].sku".
func atIndex(err error, index int64) error {
	failure, ok := errors.AsType[*apierror.Error](err)
	if !ok || !isAboutARow(err) {
		return err
	}
	indexed := *failure
	indexed.Message = fmt.Sprintf("item %d: %s", index, failure.Message)
	indexed.Details = slices.Clone(failure.Details)
	for i, detail := range failure.Details {
		indexed.Details[i].Field = fmt.Sprintf("[%d].%s", index, detail.Field)
	}
	return &indexed
}
