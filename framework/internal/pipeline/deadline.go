package pipeline

import (
	"net/http"
	"time"
)

type (
	readDeadliner  interface{ SetReadDeadline(time.Time) error }
	writeDeadliner interface{ SetWriteDeadline(time.Time) error }
	unwrapper      interface{ Unwrap() http.ResponseWriter }
)

// findWriter follows Unwrap as [http.ResponseController] does, but allocates no
// error where the ability is missing.
func findWriter[Ability any](w http.ResponseWriter) (found Ability) {
	for {
		if found, ok := w.(Ability); ok {
			return found
		}
		outer, ok := w.(unwrapper)
		if !ok {
			return found
		}
		w = outer.Unwrap()
	}
}

// readDeadlinesOf is findWriter for every request with a body: Go caches the
// assertions of a type that it knows, and not those of a type parameter.
func readDeadlinesOf(w http.ResponseWriter) readDeadliner {
	for {
		switch found := w.(type) {
		case readDeadliner:
			return found
		case unwrapper:
			w = found.Unwrap()
		default:
			return nil
		}
	}
}

var started = time.Now()

// deadlineIn reads the monotonic clock alone, which is all that a deadline uses.
func deadlineIn(wait time.Duration) time.Time {
	const century = 100 * 365 * 24 * time.Hour // The longest duration would overflow.
	return started.Add(time.Since(started) + min(wait, century))
}
