package store

import (
	"context"
	"errors"
	"fmt"
)

var (
	// ErrUnavailable wraps a failure that may pass: the database is down, silent,
	// busy or full. A write that fails with it may or may not have happened.
	ErrUnavailable = errors.New("the database is unavailable")

	// ErrSKUTaken is the error for a sku that another product has. The text of an
	// error that wraps it is fit for the caller.
	ErrSKUTaken = errors.New("another product has the sku")
)

// NULError is the error for text with U+0000, which PostgreSQL can neither store
// nor compare. SQLite could store it, but its text functions stop there.
type NULError struct {
	// Field is a path such as "tags[2]".
	Field string
}

func (e *NULError) Error() string { return "the field " + e.Field + " holds a NUL" }

// explain tells an outage, and the end of ctx, from other failures.
func (s *Store) explain(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(ctx.Err(), context.Canceled):
		return ctx.Err()
	case ctx.Err() != nil, errors.Is(err, context.DeadlineExceeded), s.isOutage(err):
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return err
}
