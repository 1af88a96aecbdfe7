package measure

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"

	"github.com/cratewire/cratewire/bench/internal/posts"
	"github.com/cratewire/cratewire/bench/internal/results"
)

// StoreKeyed is the name of the probe of idempotency keys.
const StoreKeyed = "store-keyed"

const keyedCreateLimit = 1.5

// probeKeyed creates posts with and without an Idempotency-Key, in process and over loopback.
// PostgreSQL runs with fsync off: a wait for the disk would add the same time to both.
func probeKeyed(ctx context.Context, plan Plan, server *posts.Server) ([]results.Check, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	url, err := server.NewDatabase(ctx, postCount)
	if err != nil {
		return nil, err
	}
	handler, err := posts.ServeWithKeys(ctx, url)
	if err != nil {
		return nil, err
	}
	listening := httptest.NewServer(handler)
	defer listening.Close()
	inProcess := func(request *http.Request) (*http.Response, error) {
		recorder := httptest.NewRecorder()
		handler.ServeHTTP(recorder, request)
		return recorder.Result(), nil
	}

	c := &creator{url: listening.URL, lastID: postCount}
	var checks []results.Check
	for _, way := range []struct {
		name string
		send func(*http.Request) (*http.Response, error)
	}{
		{"in process", inProcess},
		{"over loopback", listening.Client().Do},
	} {
		c.send = way.send
		ratio, err := c.keyedOverPlain(ctx, plan)
		if err != nil {
			return nil, err
		}
		title := "Time to create a post " + way.name + " with an Idempotency-Key, over that without"
		checks = append(checks, results.Check{Title: title, Value: ratio, Limit: keyedCreateLimit})
	}
	return checks, nil
}

// creator adds posts, one at a time.
type creator struct {
	url    string
	send   func(*http.Request) (*http.Response, error)
	lastID int64
}

func (c *creator) keyedOverPlain(ctx context.Context, plan Plan) (float64, error) {
	// Were its key ignored, the same post would be a conflict.
	key := rand.Text()
	c.lastID++
	for range 2 {
		if err := c.create(ctx, key); err != nil {
			return 0, err
		}
	}
	trial := func(newKey func() string) *Trial {
		return &Trial{Items: 1, Once: func() error {
			c.lastID++
			return c.create(ctx, newKey())
		}}
	}
	costs, err := plan.median(trial(rand.Text), trial(func() string { return "" }))
	if err != nil {
		return 0, err
	}
	return round(costs[0].Nanoseconds / costs[1].Nanoseconds), nil
}

// create sends the post with the last id, and the key unless that is empty.
func (c *creator) create(ctx context.Context, key string) error {
	call := posts.Create(c.lastID)
	request, err := http.NewRequestWithContext(ctx, call.Method, c.url+call.Path, bytes.NewReader(call.Body))
	if err != nil {
		return err
	}
	request.Header = call.Header
	if key != "" {
		request.Header.Set("Idempotency-Key", key)
	}
	response, err := c.send(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != call.Status {
		err = fmt.Errorf("%s %s answered %d: %s", call.Method, call.Path, response.StatusCode, body)
	}
	return err
}
