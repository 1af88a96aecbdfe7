package store_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store/internal/testapi"
	"github.com/cratewire/cratewire/store/postgres"
)

type namedCaller string

func (n namedCaller) CallerID() string { return string(n) }

// sendRequestsOfKeys1 sends the requests that wrote testdata/keys1.*, one for each kind of
// caller and of body. It returns their answers.
func sendRequestsOfKeys1(f fixture) (answers []string) {
	callers := map[string]any{
		"struct": testapi.Person{ID: 7, Team: new("red")},
		"claims": map[string]any{"sub": "ann", "iss": "here", "scope": []any{"pay"}, "exp": 1.5},
		"method": namedCaller("bob"),
	}
	e := echo.New()
	api := framework.New(e, framework.WithIdempotency(f.db.Idempotency()),
		framework.WithAuthenticator(func(_ context.Context, r *http.Request) (any, bool, error) {
			caller, ok := callers[r.Header.Get("Authorization")]
			return caller, ok, nil
		}))
	answer := func(ctx context.Context) string {
		framework.SetStatus(ctx, http.StatusCreated)
		framework.ResponseHeader(ctx)["Set-Cookie"] = []string{"a=1", "b=2"}
		return fmt.Sprint("answer ", len(answers))
	}
	type value struct {
		Name string `path:"name"`
		Body []int
	}
	framework.Handle(api, "POST /value/{name}", func(ctx context.Context, _ value) (string, error) { return answer(ctx), nil })
	framework.Handle(api, "PUT /raw", func(ctx context.Context, _ struct{ Body io.Reader }) (string, error) { return answer(ctx), nil },
		framework.WithRequestTypes("text/plain", "multipart/mixed"))
	server := httptest.NewServer(e)
	defer server.Close()
	r := replica{fixture: f, url: server.URL}

	for _, request := range []struct{ caller, line, contentType, body string }{
		{"struct", "POST /value/a%2Fb?c=1", "application/json", "[1]"},
		{"claims", "POST /value/a", "application/json", "[2]"},
		{"method", "PUT /raw", "text/plain", "text"},
		{"nobody", "PUT /raw", "multipart/mixed; boundary=b", "--b\r\n\r\npart\r\n--b--\r\n"},
	} {
		got := r.call(request.line, "k", request.body, "Authorization", request.caller, "Content-Type", request.contentType, "Cookie", "c=3")
		answers = append(answers, fmt.Sprint(got.text, got.header["Content-Type"], got.header["Set-Cookie"]))
	}
	return answers
}

// The files are never made again. They have only the tables of keys, whose day starts anew.
func TestKeysOfFormat1AreFound(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		if dbtest.IsPostgres(location) {
			dbtest.Exec(t, location, string(must(os.ReadFile("testdata/keys1.postgres.sql"))))
		} else if err := os.WriteFile(location, must(os.ReadFile("testdata/keys1.sqlite")), 0o600); err != nil {
			t.Fatal(err)
		}
		dbtest.Exec(t, location, "UPDATE cratewire_idempotency_keys SET expires_at = 9999999999")
		f := open(t, location)
		for i, got := range sendRequestsOfKeys1(f) {
			f.equal(got, fmt.Sprintf(`replay 201 "answer %d"[application/json] [a=1 b=2]`, i))
		}

		dbtest.Exec(t, location, "UPDATE cratewire_idempotency_keys SET answer = fingerprint")
		f.equal(strings.HasPrefix(sendRequestsOfKeys1(f)[0], answerLost), true)
	})
}

func TestTablesOfFormat1TakeKeys(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		restoreFormat1(t, location)
		r := open(t, location).serve(nil)
		first := r.expect("POST /samples", "k", "{}", `201 {"id":4,`)
		open(t, location).serve(nil).expect("POST /samples", "k", "{}", "replay "+first.text)
	})
}

func TestARoleThatMayCreateNoTableUsesThoseOfTheManual(t *testing.T) {
	t.Parallel()
	owner := open(t, databases.Postgres(t))
	location := must(url.Parse(owner.location))
	role := "role_" + location.Path[1:]
	dbtest.Exec(t, owner.location, "REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE "+role+" LOGIN PASSWORD 'test' IN ROLE pg_read_all_data, pg_write_all_data")
	location.User = url.UserPassword(role, "test")
	f := owner
	f.db = must(postgres.Open(t.Context(), location.String()))
	defer f.db.Close()
	f.Store = testapi.NewStore(f.db)
	r := f.serve(nil)

	r.expect("POST /tickets", "k", "{}", "500")
	f.equal(strings.Contains(r.log.String(), "creating the tables for idempotency keys: ERROR: permission denied"), true)
	manual := must(os.ReadFile("../docs/how-to/retries.md"))
	dbtest.Exec(t, owner.location, string(regexp.MustCompile("(?s)```sql(.*?)```").FindSubmatch(manual)[1]))
	r.expect("POST /tickets", "k", "{}", `201 {"id":1}`)
	r.expect("POST /tickets", "k", "{}", `replay 201 {"id":1}`)
}
