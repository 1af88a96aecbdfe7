// Package writers finds what an [http.ResponseWriter] can do behind the wrappers of
// middleware. Unlike [http.ResponseController], it allocates no error for a missing ability.
package writers

import (
	"net/http"
	"time"
)

// Find returns the first writer in w's chain that is an Ability, or nil.
func Find[Ability any](w http.ResponseWriter) Ability {
	for {
		found, ok := w.(Ability)
		if ok {
			return found
		}
		outer, ok := w.(interface{ Unwrap() http.ResponseWriter })
		if !ok {
			return found
		}
		w = outer.Unwrap()
	}
}

// Innermost returns the last writer in w's chain: the server's, or one that has no Unwrap.
func Innermost(w http.ResponseWriter) http.ResponseWriter {
	if outer, ok := w.(interface{ Unwrap() http.ResponseWriter }); ok {
		return Innermost(outer.Unwrap())
	}
	return w
}

var started = time.Now()

// DeadlineIn is time.Now().Add(wait) at half the cost: it reads only the monotonic
// clock, which is all that a deadline uses.
func DeadlineIn(wait time.Duration) time.Time {
	const century = 100 * 365 * 24 * time.Hour // The longest duration would overflow.
	return started.Add(time.Since(started) + min(wait, century))
}
