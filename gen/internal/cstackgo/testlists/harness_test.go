package testlists

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/sqlite"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newStore has three users, of whom cy is hidden, and five posts, of which 3 is a draft.
func newStore(tb testing.TB) *Store {
	dir := tb.TempDir()
	source := gen.Source{Name: "testlists.cstack", Data: must(os.ReadFile("testlists.cstack"))}
	if _, diagnostics, err := gen.Migrate(source, dir, gen.MigrateOptions{}); err != nil {
		tb.Fatal(err, diagnostics)
	}
	ctx := store.Unchecked(tb.Context())
	db := must(sqlite.Open(ctx, filepath.Join(dir, "test.db")))
	tb.Cleanup(func() { db.Close() })
	if err := db.Migrate(ctx, os.DirFS(dir)); err != nil {
		tb.Fatal(err)
	}
	rows := NewStore(db)
	for i, name := range []string{"ann", "bob", "cy"} {
		must(rows.CreateUser(ctx, CreateUserInput{ID: int64(i + 1), Name: name, Listed: name != "cy", Password: codecs.Some("hunter2")}))
	}
	for _, post := range []CreatePostInput{
		{ID: 1, Title: "a", Likes: new(int64(1)), Tags: []string{"x"}, Published: true, AuthorID: 1},
		{ID: 2, Title: "b, (c)", Likes: new(int64(5)), Published: true, AuthorID: 1},
		{ID: 3, Title: "draft", Likes: new(int64(9)), AuthorID: 2},
		{ID: 4, Title: "a", Published: true, AuthorID: 2},
		{ID: 5, Title: "x|y", Likes: new(int64(5)), Published: true, AuthorID: 3},
	} {
		must(rows.CreatePost(ctx, post))
	}
	must(rows.CreateComment(ctx, CreateCommentInput{ID: 1, Not: "yes", PostID: 1}))
	must(rows.CreateComment(ctx, CreateCommentInput{ID: 2, Not: "no", Where: new("here"), PostID: 3, ParentID: new(int64(1))}))
	return rows
}

type procedures struct{ rows *Store }

func (procedures) Echo(_ context.Context, post Post) (Post, error) { return post, nil }

func (p procedures) Search(ctx context.Context, query PostQuery) ([]Post, error) {
	posts, _, err := p.rows.ListPosts(ctx, query.Select(PostFieldAuthor))
	return posts, err
}

type harness struct {
	*testing.T
	url     string
	api     *framework.API
	handler http.Handler
}

func serve(t *testing.T) harness {
	rows := newStore(t)
	return serveService(t, rows.Service(procedures{rows}))
}

// serveService takes the caller's id from the header Caller.
func serveService(t *testing.T, service Service, options ...framework.Option) harness {
	authenticate := func(_ context.Context, r *http.Request) (Caller, bool, error) {
		id, _ := strconv.ParseInt(r.Header.Get("Caller"), 10, 64)
		return Caller{ID: id}, id != 0, nil
	}
	e := servertest.NewEcho()
	api := e.NewAPI(append(options, framework.WithAuthenticator(authenticate), framework.WithLogger(slog.New(slog.DiscardHandler)))...)
	Register(api, service)
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	return harness{t, server.URL, api, e}
}

func (h harness) client(options ...client.Option) *Client { return must(NewClient(h.url, options...)) }

type answer struct {
	status int
	header http.Header
	body   string
}

// do speaks JSON, unless the pairs of header names and values say otherwise.
func (h harness) do(method, path, body string, header ...string) answer {
	request := must(http.NewRequestWithContext(h.Context(), method, h.url+strings.ReplaceAll(path, " ", "+"), strings.NewReader(body)))
	request.Header.Set("Accept", "application/json")
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		h.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func (h harness) get(path string, header ...string) answer {
	return h.do(http.MethodGet, path, "", header...)
}

func (h harness) expect(got answer, status int, part string) {
	h.Helper()
	if got.status != status || !strings.Contains(got.body, part) {
		h.Errorf("got %d %.300s, want %d with %s", got.status, got.body, status, part)
	}
}
