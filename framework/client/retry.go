package client

import (
	"context"
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"slices"
	"time"

	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// WithRetry makes a call up to attempts times in all, and returns the last attempt's error.
// By default, and for a number below two, a call is made once.
//
// It repeats a call after a connection that failed or was cut, after 429, 502, 503 and 504,
// and after a 409 with Retry-After. It does not after an untrusted certificate, an unknown
// host, or a result that is too large or cannot be decoded.
//
// It waits for Retry-After, and then for 50 to 100 ms, twice as long each time up to 5 s.
// It gives up at once if the wait would pass the context's deadline, or, with no deadline,
// if Retry-After is over a minute.
//
// It repeats a POST or a PATCH only with [WithIdempotencyKeys], and never one that sends or
// receives a sequence. Nor does it repeat a stream that has yielded an item, a raw result
// that has been returned, or a call whose body cannot be read again: an iterator, or a
// reader that is neither in memory nor a regular file.
//
// Each attempt of a signed call is signed anew. A DELETE whose answer was lost may end in
// 404.
func WithRetry(attempts int) Option {
	return func(c *clientconfig.Config) { c.Attempts = attempts }
}

// WithIdempotencyKeys gives each POST and PATCH a random Idempotency-Key, the same for all
// its attempts, unless the call has that header already. A call that sends or receives a
// sequence gets none. By default no key is sent.
//
// Use it only with a service that honours the header, as framework.WithIdempotency does:
// on any other, a repeated call runs twice.
func WithIdempotencyKeys() Option {
	return func(c *clientconfig.Config) { c.SendsIdempotencyKeys = true }
}

const (
	idempotencyKey = "Idempotency-Key"

	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 5 * time.Second
	// maxRetryAfter holds where the context has no deadline.
	maxRetryAfter = time.Minute
)

// idempotentMethods are those of RFC 9110, section 9.2.2.
var idempotentMethods = []string{http.MethodGet, http.MethodHead, http.MethodOptions, http.MethodTrace, http.MethodPut, http.MethodDelete}

// takesKey reports whether the call is one that [WithIdempotencyKeys] is for.
func (c *call) takesKey() bool {
	return c.config.SendsIdempotencyKeys && (c.method == http.MethodPost || c.method == http.MethodPatch) &&
		!c.config.Protocol.IsSafe && !c.sends(shape.Sequence) && !c.asksForSequence()
}

func (c *call) asksForSequence() bool {
	if c.expected.body.Kind != shape.Reader {
		return c.expected.body.Kind == shape.Sequence
	}
	return slices.ContainsFunc(c.config.Accept, func(mediaType string) bool {
		format, _ := c.format(mediaType)
		return format.IsSequence() || mediaType == framing.MediaTypeEventStream
	})
}

func (c *call) addIdempotencyKey() {
	if c.takesKey() && c.header.Get(idempotencyKey) == "" {
		c.header.Set(idempotencyKey, rand.Text())
	}
}

// mayRepeat reports whether the call may be made again, if its body allows it.
func (c *call) mayRepeat() bool {
	return c.config.Attempts > 1 && (slices.Contains(idempotentMethods, c.method) || c.config.Protocol.IsSafe || c.takesKey())
}

// retry runs attempt until it succeeds or may not be repeated, and returns its last error.
func (c *call) retry(attempt func() error) error {
	if !c.mayRepeat() {
		return attempt()
	}
	backoff := firstBackoff
	for made := 1; ; made++ {
		c.outcome = &outcome{}
		err := attempt()
		if err == nil || made == c.config.Attempts || c.hasYielded || c.bodyIsSpent || !c.outcome.isTemporary(err) || c.ctx.Err() != nil {
			return err
		}
		wait, isWorthIt := c.waitAfter(backoff)
		if !isWorthIt {
			return err
		}
		select {
		case <-time.After(wait):
		case <-c.ctx.Done():
			return fmt.Errorf("%w, while waiting to try again after: %w", context.Cause(c.ctx), err)
		}
		backoff = min(2*backoff, maxBackoff)
	}
}

// waitAfter adds jitter to Retry-After too, or all the clients that were told it would return at once.
func (c *call) waitAfter(backoff time.Duration) (wait time.Duration, isWorthIt bool) {
	asked := c.outcome.retryAfter()
	wait = asked + backoff/2 + mathrand.N(backoff/2)
	if deadline, hasDeadline := c.ctx.Deadline(); hasDeadline {
		return wait, wait < time.Until(deadline)
	}
	return wait, asked <= maxRetryAfter
}
