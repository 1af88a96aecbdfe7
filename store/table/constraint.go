package table

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/engine"
	"github.com/cratewire/cratewire/store/internal/pool"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// checkParents refuses a key that leads to a soft-deleted row, as the database does
// one that leads to none.
func (r *Rows[M]) checkParents(ctx context.Context, session pool.Session, w query.Writer, rows ...query.Assignments) error {
	for _, hop := range r.table.ForeignKeys() {
		if !hop.Target.SoftDelete {
			continue
		}
		var values []any
		for _, row := range rows {
			if value, _ := row.Get(hop.From); value != nil {
				values = append(values, value)
			}
		}
		if len(values) == 0 {
			continue
		}
		deleted, err := session.Exists(ctx, w.DeletedParent(hop, values))
		if err != nil {
			return err
		}
		if deleted {
			return noParent(hop)
		}
	}
	return nil
}

func noParent(hop schema.Hop) *apierror.Error {
	return apierror.Invalid(apierror.Detail{Field: hop.From.Field, Message: "leads to no " + hop.Target.Model})
}

// explainWrite makes the error of a broken constraint name the field. It asks the
// database, since the engines report different parts of one, and pick different ones
// among several. The key is that of the row, or nil for a new one.
func (r *Rows[M]) explainWrite(ctx context.Context, w query.Writer, err error, row query.Assignments, key any) error {
	failure, ok := errors.AsType[*engine.Error](err)
	if !ok {
		return err
	}
	var named *apierror.Error
	switch failure.Reason {
	case engine.NotUnique:
		named = r.findTaken(ctx, w, row, key)
	case engine.ForeignKey:
		named = r.findDangling(ctx, w, row, key)
	case engine.NullValue:
		named = r.unfilled(failure.Column)
	}
	if named == nil {
		return err
	}
	return named.WithCause(failure)
}

// holds runs a statement of the search, and fails if that does.
func (r *Rows[M]) holds(ctx context.Context, statement engine.Statement) (found bool, err error) {
	err = r.pool.Read(ctx, r.pool.Lookups, func(ctx context.Context, session pool.Session) (err error) {
		found, err = session.Exists(ctx, statement)
		return err
	})
	return found, err
}

// findTaken returns nil if the other row has gone again, or the index is not the schema's.
func (r *Rows[M]) findTaken(ctx context.Context, w query.Writer, row query.Assignments, key any) *apierror.Error {
	for _, fields := range slices.Concat([][]string{{r.table.Key().Field}}, r.table.Uniques) {
		var columns []*Column
		isWritten := false
		for _, field := range fields {
			columns = append(columns, r.table.Column(field))
			_, isAssigned := row.Get(r.table.Column(field))
			isWritten = isWritten || isAssigned
		}
		if !isWritten {
			continue
		}
		taken, err := r.holds(ctx, w.Taken(r.table, columns, row, key))
		if err != nil {
			return nil //nolint:nilerr // The write's own error stands, without a field.
		}
		if taken {
			conflict := apierror.Conflict("another %s has this %s", r.table.Model, strings.Join(fields, " and "))
			for _, field := range fields {
				conflict.Details = append(conflict.Details, apierror.Detail{Field: field, Message: "is taken"})
			}
			return conflict
		}
	}
	return nil
}

func (r *Rows[M]) findDangling(ctx context.Context, w query.Writer, row query.Assignments, key any) *apierror.Error {
	for _, hop := range r.table.ForeignKeys() {
		value, _ := row.Get(hop.From)
		if value == nil {
			continue
		}
		isValid, err := r.holds(ctx, w.Parent(hop, value))
		if err == nil && !isValid && key != nil {
			// A row may keep a key whose parent has been soft-deleted since.
			isValid, err = r.holds(ctx, w.HasValue(r.table, key, hop.From, value))
		}
		if err != nil {
			return nil //nolint:nilerr // The write's own error stands, without a field.
		}
		if !isValid {
			return noParent(hop)
		}
	}
	if key == nil {
		return nil
	}
	return apierror.Conflict("other rows refer to this %s", r.table.Model)
}

// unfilled is for a required field that neither the input nor the database fills.
func (r *Rows[M]) unfilled(columnName string) *apierror.Error {
	i := slices.IndexFunc(r.table.Columns, func(column Column) bool { return column.Name == columnName })
	if i < 0 || r.table.Columns[i].Optional {
		return nil
	}
	return apierror.New(http.StatusNotImplemented,
		"nothing fills the required field %s of %s: give it a default, or set it in the create method", r.table.Columns[i].Field, r.table.Model)
}
