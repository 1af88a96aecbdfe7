package framework_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

var modifiedAt = time.Date(2026, 1, 31, 9, 30, 0, 500_000_000, time.UTC)

type resourceState struct {
	Tag      string    `query:"tag"`
	Modified time.Time `query:"modified"`
}

// serveResource serves a resource in the state that the query gives, and counts the work done.
func serveResource(s *service, options ...framework.Option) *atomic.Int32 {
	var work atomic.Int32
	for _, method := range []string{"GET", "PUT", "DELETE"} {
		framework.Handle(s.API, method+" /", func(ctx context.Context, in resourceState) (item, error) {
			if err := framework.CheckPreconditions(ctx, in.Tag, in.Modified); err != nil {
				return item{}, fmt.Errorf("checking: %w", err)
			}
			work.Add(1)
			return item{1}, nil
		}, options...)
	}
	return &work
}

func TestCheckPreconditionsAgreesWithServeContent(t *testing.T) {
	random := rand.New(rand.NewPCG(testenv.Seed(), 0))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	tag := func() string { return pick(`"1"`, `"2"`, `W/"1"`, `W/"2"`, `"1,2"`, `""`, `"*"`) }
	list := func() string {
		member := func() string { return pick(tag(), tag(), tag(), tag(), "*", "1", `"1`, `w/"1"`) }
		return member() + pick("", ", "+member(), ","+member()+" ,\t,"+member())
	}
	date := func() string {
		at := modifiedAt.Add(time.Duration(random.IntN(3)-1) * time.Second)
		return at.Format(pick(http.TimeFormat, http.TimeFormat, "Monday, 02-Jan-06 15:04:05 GMT", time.ANSIC, time.RFC3339, "never"))
	}
	s := servertest.New(t)
	work := serveResource(s)
	seen := map[int]int{}
	for range 2000 {
		var header []string
		for i, name := range []string{"If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since"} {
			if value := []func() string{list, date}[i/2](); random.IntN(5) < 2 {
				header = append(header, name, value)
			}
		}
		method := pick("GET", "HEAD", "PUT", "DELETE")
		current := tag()
		modified := []time.Time{modifiedAt, modifiedAt, {}, time.Unix(0, 0).UTC()}[random.IntN(4)]
		if modified.Equal(modifiedAt) {
			current = pick(current, current, "") // A time alone says that the resource exists.
		}

		request := httptest.NewRequest(method, "/", nil)
		for i := 0; i < len(header); i += 2 {
			request.Header.Set(header[i], header[i+1])
		}
		want := httptest.NewRecorder()
		want.Header().Set("Etag", current)
		http.ServeContent(want, request, "", modified, strings.NewReader("x"))

		before := work.Load()
		got := send(t, s, fmt.Sprintf("%s /?tag=%s&modified=%s", method, current, modified.Format(time.RFC3339Nano)), "", header...)
		if didWork := work.Load() > before; got.status != want.Code || didWork != (want.Code == 200) {
			t.Fatalf("seed %d: %s with %q on %s of %v: got %d (work: %v), want %d", testenv.Seed(), method, header, current, modified, got.status, didWork, want.Code)
		}
		seen[got.status]++
	}
	if min(seen[200], seen[304], seen[412]) < 50 {
		t.Errorf("some answers were hardly tried: %v", seen)
	}
}

func TestCheckPreconditionsWhereServeContentDoesNotApply(t *testing.T) {
	s := servertest.New(t)
	serveResource(s)
	send(t, s, "PUT /", "", "If-None-Match", "*").is(200, unhex("a1616e01"))
	send(t, s, "PUT /", "", "If-Match", "*").fails(412, "none exists")
	send(t, s, `PUT /?tag="1"`, "", "If-None-Match", "*").fails(412, "If-None-Match")
	send(t, s, `PUT /?tag="1"`, "", "If-Match", `"0"`, "If-Match", `"1"`).is(200, unhex("a1616e01")).has("Etag", "")
	send(t, s, `DELETE /?tag="1"`, "", "If-Match", "").fails(412)
	for _, tag := range []string{"1", `"1%0D%0AX:1"`, `"a"b"`} {
		send(t, s, "GET /?tag="+tag, "").fails(500)
	}
	if !strings.Contains(s.Log.String(), "put it in quotes") {
		t.Errorf("the log has no fix: %s", s.Log)
	}
	if err := framework.CheckPreconditions(t.Context(), `"1"`, modifiedAt); err != nil {
		t.Errorf("outside a request: %v", err)
	}
}

func TestAnEarly304HasTheHeadersOfA200(t *testing.T) {
	for cacheControl, types := range map[string][]string{"": {typeJSON}, "no-store": {typeJSON, typeCBOR}} {
		s := servertest.New(t)
		serveResource(s, framework.WithResponseTypes(types...))
		path := `/?tag="1"&modified=2026-01-31T09:30:00Z`
		for _, r := range []reply{get(t, s, path).is(200, `{"n":1}`), get(t, s, path, "If-None-Match", `"1"`).is(304, "")} {
			r.has("Etag", `"1"`).has("Last-Modified", "Sat, 31 Jan 2026 09:30:00 GMT").has("Vary", "Accept").has("Cache-Control", cacheControl)
		}
		if text := s.Log.String(); text != "" {
			t.Errorf("a 304 was logged: %s", text)
		}
	}
}
