package testrpc

import (
	"context"
	"io"
	"iter"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/sqlite"
)

func TestMain(m *testing.M) { os.Exit(servertest.BothEchos{M: m}.Run()) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// openDB returns an empty database with the tables of both schemas.
func openDB(t *testing.T) *store.DB {
	dir := t.TempDir()
	source := gen.Source{Name: "testrpc.cstack", Data: must(os.ReadFile("testrpc.cstack"))}
	if _, diagnostics, err := gen.Migrate(source, dir, gen.MigrateOptions{}); err != nil {
		t.Fatal(err, diagnostics)
	}
	db := must(sqlite.Open(t.Context(), filepath.Join(dir, "test.db")))
	t.Cleanup(func() { db.Close() })
	if err := db.Migrate(t.Context(), os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	return db
}

var errTooFar = apierror.Define[int64](http.StatusGone, "TOO_FAR")

type procedures struct {
	rows *Store
	// onWhoAmI runs in the procedure whoAmI.
	onWhoAmI func(context.Context)
}

func (procedures) Echo(_ context.Context, post Post) (Post, error) { return post, nil }

func (p procedures) Search(ctx context.Context, query PostQuery) ([]Post, error) {
	posts, _, err := p.rows.ListPosts(ctx, query)
	return posts, err
}

func (procedures) Count(_ context.Context, to int64, failAt *int64) (iter.Seq2[int64, error], error) {
	if to < 0 {
		return nil, apierror.Conflict("cannot count down")
	}
	return func(yield func(int64, error) bool) {
		for n := range to {
			if failAt != nil && n == *failAt {
				yield(0, errTooFar.New(n, "too far"))
				return
			}
			if !yield(n, nil) {
				return
			}
		}
	}, nil
}

func (procedures) Sum(_ context.Context, terms iter.Seq2[decimal.Decimal, error]) (sum decimal.Decimal, _ error) {
	for term, err := range terms {
		if err != nil {
			return sum, err
		}
		sum = sum.Add(term)
	}
	return sum, nil
}

func (procedures) IDs(_ context.Context, id uuid.UUID) ([]uuid.UUID, error) {
	return []uuid.UUID{id, id}, nil
}

func (p procedures) WhoAmI(ctx context.Context, bytes *int64) (*string, error) {
	if p.onWhoAmI != nil {
		p.onWhoAmI(ctx)
	}
	if bytes != nil {
		return new(strings.Repeat("x", int(*bytes))), nil
	}
	if caller, ok := framework.Caller[Caller](ctx); ok {
		return new(strconv.FormatInt(caller.ID, 10)), nil
	}
	return nil, nil
}

type harness struct {
	*testing.T
	service         *servertest.Service
	rows            *Store
	procedures      *procedures
	authentications *atomic.Int32
}

// callersIn takes a caller's id from a header.
func callersIn[C ~struct {
	ID int64 `json:"id"`
}](name string, count *atomic.Int32) framework.Option {
	return framework.WithAuthenticator(func(_ context.Context, r *http.Request) (C, bool, error) {
		count.Add(1)
		id, _ := strconv.ParseInt(r.Header.Get(name), 10, 64)
		if id < 0 {
			return C{}, false, apierror.Unauthorized("no such caller")
		}
		return C{ID: id}, id != 0, nil
	})
}

// serve serves an empty store under /api, for callers in the header Caller.
func serve(t *testing.T, options ...framework.Option) harness {
	h := harness{T: t, rows: NewStore(openDB(t)), authentications: new(atomic.Int32)}
	h.procedures = &procedures{rows: h.rows}
	h.service = servertest.New(t, append([]framework.Option{callersIn[Caller]("Caller", h.authentications)}, options...)...)
	Register(h.service.API.Group("/api"), h.rows.Service(h.procedures))
	return h
}

// withAnn adds the user 1 and her post 1.
func (h harness) withAnn() harness {
	ctx := store.Unchecked(h.Context())
	must(h.rows.CreateUser(ctx, CreateUserInput{ID: 1, Name: "ann", Listed: true}))
	must(h.rows.CreatePost(ctx, CreatePostInput{ID: 1, Title: "a", Published: true, AuthorID: 1}))
	return h
}

func (h harness) client(options ...client.Option) *Client {
	return must(NewClient(h.service.Address()+"/api", options...))
}

type answer struct {
	*testing.T
	status int
	header http.Header
	body   string
}

// send sends JSON with no Accept header, and pairs of names and values that replace any others.
func send(t *testing.T, s *servertest.Service, method, path, body string, header ...string) answer {
	request := must(http.NewRequestWithContext(t.Context(), method, s.Address()+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := s.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return answer{t, response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func (h harness) call(operation, body string, header ...string) answer {
	return send(h.T, h.service, http.MethodPost, "/api/rpc/"+operation, body, header...)
}

// has checks the status, and that the body holds each part.
func (a answer) has(status int, parts ...string) answer {
	a.Helper()
	for _, part := range append(parts, "") {
		if a.status != status || !strings.Contains(a.body, part) {
			a.Errorf("got %d %.600s, want %d with %s", a.status, a.body, status, part)
			break
		}
	}
	return a
}

func (a answer) hasHeader(name, value string) {
	a.Helper()
	if got := a.header.Get(name); got != value {
		a.Errorf("%s is %q, want %q", name, got, value)
	}
}
