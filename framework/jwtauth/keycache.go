package jwtauth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/time/rate"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// timing says when a key set is fetched. Tests shorten it.
type timing struct {
	// maxAge is how long a removed key keeps working.
	maxAge time.Duration
	// interval is the time between fetches, after the first fetchBurst.
	interval time.Duration
	timeout  time.Duration
	// patience is how long a fetch holds up the tokens whose key is known.
	patience time.Duration
}

var defaultTiming = timing{maxAge: 5 * time.Minute, interval: 6 * time.Second, timeout: 5 * time.Second, patience: time.Second}

const fetchBurst = 3

// keyCache keeps an issuer's key set. Requests share one fetch at a time.
//
// The caches of the JWKS libraries do not serve here: they need a goroutine that the
// user must end, and give the same error for an unknown key as for an outage.
type keyCache struct {
	address *url.URL
	timing  timing
	limiter *rate.Limiter

	mutex     sync.Mutex
	keys      keySet
	fetchedAt time.Time
	err       error  // that of the last fetch
	running   *fetch // nil between fetches
}

type fetch struct {
	startedAt time.Time
	done      chan struct{}
}

func newKeyCache(address *url.URL) *keyCache {
	return &keyCache{address: address, timing: defaultTiming, limiter: rate.NewLimiter(rate.Every(defaultTiming.interval), fetchBurst)}
}

// find is a [keyFinder].
func (c *keyCache) find(ctx context.Context, token *jwt.Token) (any, error) {
	if running, until := c.fetchFor(ctx, token); running != nil {
		select {
		case <-running.done:
		case <-time.After(time.Until(until)):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.keys) == 0 {
		setResponseHeader(ctx, "Retry-After", strconv.Itoa(int(c.timing.interval.Seconds())))
		cause := cmp.Or(c.err, errors.New("it has no public key for signatures"))
		return nil, apierror.Unavailable("the bearer token cannot be checked, since its issuer's keys are not available").
			WithCause(fmt.Errorf("the key set at %s: %w", c.address.Redacted(), cause))
	}
	keys := c.keys.forToken(token)
	if len(keys) == 0 {
		return nil, invalidToken("is not signed with a key and an algorithm that its issuer publishes")
	}
	return jwt.VerificationKeySet{Keys: keys}, nil
}

// fetchFor starts a fetch if the token calls for one and the rate allows it. It returns
// the fetch to wait for, or nil, and until when.
func (c *keyCache) fetchFor(ctx context.Context, token *jwt.Token) (running *fetch, until time.Time) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	isKnown := len(c.keys.forToken(token)) > 0
	if isKnown && time.Since(c.fetchedAt) < c.timing.maxAge {
		return nil, until
	}
	c.startFetch(ctx)
	switch {
	case c.running == nil, isKnown && c.err != nil:
		return nil, until
	case isKnown:
		return c.running, c.running.startedAt.Add(c.timing.patience)
	}
	// The fetch ends before this, unless a transport ignores its context.
	return c.running, c.running.startedAt.Add(2 * c.timing.timeout)
}

// renew is for an issuer that replaces a key under the same id, or gives its keys none. It
// reports whether a fetch has ended.
func (c *keyCache) renew(ctx context.Context) bool {
	c.mutex.Lock()
	c.startFetch(ctx)
	running := c.running
	c.mutex.Unlock()
	if running == nil {
		return false
	}
	select {
	case <-running.done:
		return true
	case <-time.After(time.Until(running.startedAt.Add(c.timing.patience))):
	case <-ctx.Done():
	}
	return false
}

// startFetch does nothing if one is running, or if the rate does not allow it. It needs the mutex.
func (c *keyCache) startFetch(ctx context.Context) {
	if c.running == nil && c.limiter.Allow() {
		c.running = &fetch{startedAt: time.Now(), done: make(chan struct{})}
		// Other requests may wait for it, so it outlives this one.
		go c.refresh(context.WithoutCancel(ctx), pipeline.Logger(ctx))
	}
}

func (c *keyCache) refresh(ctx context.Context, logger *slog.Logger) {
	limited, cancel := context.WithTimeout(ctx, c.timing.timeout)
	defer cancel()
	keys, err := fetchKeySet(limited, c.address)
	if err != nil {
		logger.WarnContext(ctx, "jwtauth: cannot fetch the key set", "url", c.address.Redacted(), "error", err)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.err = err
	if err == nil {
		c.keys = keys
		c.fetchedAt = time.Now()
	}
	close(c.running.done)
	c.running = nil
}
