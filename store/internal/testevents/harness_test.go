package testevents

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/pool"
)

// patience is how long a test waits for what must come. It also bounds a whole subscription,
// which on SQLite under the race detector can be ten seconds of work.
const patience = 3 * time.Minute

var databases dbtest.Databases

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler)) // Many calls are meant to fail.
	if location := os.Getenv(replicaDatabase); location != "" {
		runReplica(location)
	}
	defer databases.Close()
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(errors.Join(err, errors.Unwrap(err)))
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func statusOf(err error) int {
	if failure, ok := errors.AsType[*apierror.Error](err); ok {
		return failure.Status
	}
	return 0
}

// replica is a service on a migrated database. Its callers are in the header Person, as JSON.
type replica struct {
	testing.TB
	*Store
	db        *store.DB
	api       *framework.API
	server    *httptest.Server
	location  string
	unchecked context.Context
}

// onBoth runs a test on each engine, and on PostgreSQL also behind PgBouncer.
func onBoth(t *testing.T, test func(replica)) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) { test(start(t, location)) })
	t.Run("pooler", func(t *testing.T) {
		t.Parallel()
		location := databases.Postgres(t)
		dbtest.Exec(t, location, `DO $$ BEGIN EXECUTE 'ALTER DATABASE ' || current_database() || ' SET default_transaction_isolation = serializable'; END $$`)
		test(start(t, dbtest.Bouncer(t, location, "default_pool_size = 30")))
	})
}

func start(tb testing.TB, location string, options ...framework.Option) replica {
	r := replica{TB: tb, location: location, unchecked: store.Unchecked(tb.Context())}
	r.db = must(database.Open(tb.Context(), location, Migrations))
	r.Store = NewStore(r.db)
	var handler http.Handler
	handler, r.api = newService(r.db, r.Store, options...)
	r.server = httptest.NewServer(handler)
	tb.Cleanup(func() {
		r.server.CloseClientConnections()
		r.server.Close()
		_ = r.db.Close()
	})
	return r
}

func newService(db *store.DB, rows *Store, options ...framework.Option) (http.Handler, *framework.API) {
	e := echo.New()
	api := framework.New(e, append([]framework.Option{framework.WithAuthenticator(personIn), framework.WithIdempotency(db.Idempotency())}, options...)...)
	Register(api, rows.Service(procedures{rows}))
	return e, api
}

func personIn(_ context.Context, r *http.Request) (person Person, found bool, err error) {
	text := r.Header.Get("Person")
	if text == "" {
		return person, false, nil
	}
	return person, true, json.Unmarshal([]byte(text), &person)
}

type procedures struct{ rows *Store }

func (p procedures) AddPair(ctx context.Context, id int64, fail bool) (int64, error) {
	person, _ := framework.Caller[Person](ctx)
	count, err := p.rows.CountNotes(ctx) // So that rivals conflict.
	for i := int64(0); i < 2 && err == nil; i++ {
		_, err = p.rows.CreateNote(ctx, CreateNoteInput{ID: id + i, Owner: person.ID})
	}
	if err == nil && fail {
		err = apierror.BadRequest("told to fail")
	}
	return count, err
}

func clientOf(url, person string, options ...client.Option) *Client {
	return must(NewClient(url, append(options, client.WithHeader("Person", `{"id":"`+person+`"}`))...))
}

func (r replica) client(person string, options ...client.Option) *Client {
	return clientOf(r.server.URL, person, options...)
}

func (r replica) as(person string) context.Context {
	return store.WithCaller(r.Context(), Person{ID: person})
}

func (r replica) note(id int64, owner string) {
	must(r.CreateNote(r.unchecked, CreateNoteInput{ID: id, Owner: owner}))
}

func (r replica) succeed(err error) {
	r.Helper()
	if err != nil {
		r.Fatalf("%v (%v)", err, errors.Unwrap(err))
	}
}

func (r replica) equal(got, want any) {
	r.Helper()
	if !reflect.DeepEqual(got, want) {
		r.Errorf("got  %.3000s\nwant %.3000s", fmt.Sprint(got), fmt.Sprint(want))
	}
}

func (r replica) count(from string) (count int) {
	r.Helper()
	r.succeed(r.db.QueryRow(r.Context(), "SELECT count(*) FROM "+from).Scan(&count))
	return count
}

// texts returns the one column of a query.
func (r replica) texts(query string) []string {
	return must(store.Query(r.Context(), r.db, func(row store.Row) (text string, err error) { return text, row.Scan(&text) }, query))
}

func (r replica) eventually(what string, holds func() bool) {
	r.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("it did not come true that %s", what)
		}
	}
}

// sweep does at once what a service does twice a minute.
func (r replica) sweep() {
	r.Helper()
	o := outbox.Of((*pool.Handle)(r.db).Pool())
	r.succeed(o.Sweep(r.Context(), must(o.Resume(r.Context(), ""))))
}

// age makes it seem that the delivered events were delivered so long ago.
func (r replica) age(by time.Duration) {
	must(r.db.Exec(r.Context(), "UPDATE cratestack_event_outbox SET delivered_at = $1 WHERE delivered_at IS NOT NULL", time.Now().Add(-by)))
}

// follow subscribes, and returns what gives the next event.
func follow[M any](tb testing.TB, subscribe func(context.Context, string, ...client.Option) (iter.Seq2[cstack.Event[M], error], error), after string) (next func() cstack.Event[M]) {
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	pull, stop := iter.Pull2(must(subscribe(ctx, after)))
	tb.Cleanup(func() {
		cancel()
		stop()
	})
	return func() cstack.Event[M] {
		tb.Helper()
		event, err, _ := pull()
		if err != nil {
			tb.Fatalf("the subscription ended: %v", err)
		}
		return event
	}
}

// stream is a subscription as it is on the wire.
type stream struct {
	*http.Response
	lines *bufio.Reader
}

// open subscribes to a model, with pairs of names and values as further headers.
func (r replica) open(model string, header ...string) stream {
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	r.Cleanup(cancel)
	request := must(http.NewRequestWithContext(ctx, http.MethodGet, r.server.URL+"/rpc/subscribe/model."+model+".subscribe", nil))
	request.Header.Set("Accept", "text/event-stream")
	request.Header.Set("Person", `{"id":"ann"}`)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response := must(http.DefaultClient.Do(request)) //nolint:bodyclose // The context closes it.
	return stream{Response: response, lines: bufio.NewReader(response.Body)}
}

// frame returns the lines up to a blank one, or "" at the end. It passes over comments.
func (s stream) frame() (frame string) {
	for {
		line, err := s.lines.ReadString('\n')
		if err != nil || line == "\n" && frame != "" {
			return frame
		}
		if line != "\n" && !strings.HasPrefix(line, ":") {
			frame += line
		}
	}
}

func (s stream) rest() string { return string(must(io.ReadAll(s.lines))) }

// journal is what handlers have been given.
type journal struct {
	mutex   sync.Mutex
	entries []string
}

func (j *journal) add(_ context.Context, event cstack.Event[Note]) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.entries = append(j.entries, describe(event))
	return nil
}

func (j *journal) all() []string {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.entries[:len(j.entries):len(j.entries)]
}

// await returns the entries once there are so many.
func (j *journal) await(r replica, count int) []string {
	r.Helper()
	r.eventually(fmt.Sprintf("a handler has had %d events", count), func() bool { return len(j.all()) >= count })
	return j.all()
}

func describe(event cstack.Event[Note]) string {
	return fmt.Sprintf("%s %d v%d", event.Operation, event.Data.ID, event.Data.Version)
}

// notes yields so many of ann's, from an id on.
func notes(first, count int64, body string) iter.Seq2[CreateNoteInput, error] {
	return func(yield func(CreateNoteInput, error) bool) {
		for id := first; id < first+count; id++ {
			if !yield(CreateNoteInput{ID: id, Owner: "ann", Body: body}, nil) {
				return
			}
		}
	}
}
