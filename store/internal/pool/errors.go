package pool

import (
	"context"
	"errors"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/engine"
)

// Explain words an error of the driver for a client, and returns nil for nil. The
// result holds an [engine.Error]. A client never sees the driver's own text.
func (p *Pool) Explain(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return explainEnd(ctx)
	}
	failure := p.Engine.Explain(err)
	switch failure.Reason {
	case engine.Unavailable, engine.ConnectionLost, engine.ReadOnly:
		return unavailable(failure)
	case engine.Rival:
		return apierror.Conflict("another request changed the same rows at the same time: try again").WithCause(failure)
	case engine.NotUnique:
		return apierror.Conflict("another row has a value that must be unique").WithCause(failure)
	case engine.ForeignKey:
		return apierror.Conflict("the change would leave a row whose key leads to no row").WithCause(failure)
	case engine.BadValue:
		invalid := apierror.Invalid()
		invalid.Message = "the database does not accept one of the values"
		return invalid.WithCause(failure)
	}
	return failure
}

// explainEnd tells a caller who left from a database that took too long.
func explainEnd(ctx context.Context) error {
	failure := &engine.Error{Reason: engine.Unavailable, Cause: context.Cause(ctx)}
	if errors.Is(failure, errNoAnswer) || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return unavailable(failure)
	}
	failure.Cause = ctx.Err()
	return failure
}

func unavailable(cause error) error {
	return apierror.Unavailable("the database is unavailable: try again shortly").WithCause(cause)
}
