package engine

import (
	"errors"
	"fmt"

	"github.com/cratewire/cratewire/internal/keystore"
)

// Error is an error of a driver, with its meaning.
type Error struct {
	Reason Reason
	// Column is set for NullValue, if the database names it.
	Column string
	Cause  error
}

func (e *Error) Error() string { return e.Cause.Error() }

// Unwrap returns the driver's error.
func (e *Error) Unwrap() error { return e.Cause }

// Is matches [keystore.ErrRival] for that reason.
func (e *Error) Is(target error) bool { return target == keystore.ErrRival && e.Reason == Rival }

// Unmigrated adds the likely fix to a driver's error about a missing table or column.
func Unmigrated(err error) error {
	return fmt.Errorf("a migration seems to be missing: run `cratewire migrate`, then build and start the service again: %w", err)
}

// Reason says why a statement failed.
type Reason int

// The reasons.
const (
	Other          Reason = iota
	Unavailable           // the database is down, busy or full
	ConnectionLost        // another connection may work
	Rival                 // a deadlock or a serialization failure: the transaction may be run again
	ReadOnly              // the connection or the transaction cannot write
	NotUnique
	ForeignKey
	NullValue
	BadValue // a check failed, or the column cannot hold the value
)

// ReasonOf returns the reason of the [Error] within err, or Other.
func ReasonOf(err error) Reason {
	failure, ok := errors.AsType[*Error](err)
	if !ok {
		return Other
	}
	return failure.Reason
}
