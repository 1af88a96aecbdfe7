package framework_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/servertest"
)

const (
	typeForm      = "application/x-www-form-urlencoded"
	typeMultipart = "multipart/form-data; boundary=b"
	lastBoundary  = "--b--\r\n"
)

type album struct {
	ID     int64                   `path:"id"`
	Title  string                  `form:"title,required" validate:"max=5"`
	Body   *string                 `form:"body"`
	Year   *int                    `form:"year"`
	Public bool                    `form:"public"`
	Tags   []string                `form:"tag"`
	Cover  *multipart.FileHeader   `form:"cover"`
	Photos []*multipart.FileHeader `form:"photo" validate:"max=2"`
}

// addAlbums adds a route that says what it got, and counts its calls.
func addAlbums(s *service, options ...framework.Option) *atomic.Int32 {
	var calls atomic.Int32
	framework.Handle(s.API, "POST /albums/{id}", func(_ context.Context, in album) (string, error) {
		calls.Add(1)
		var said strings.Builder
		fmt.Fprint(&said, in.ID, " ", in.Title, " ", in.Body != nil, in.Year != nil, in.Public, in.Tags)
		for _, file := range append(in.Photos, in.Cover) {
			if file != nil {
				content, err := file.Open()
				if err != nil {
					return "", err
				}
				size, _ := io.Copy(io.Discard, content)
				content.Close()
				fmt.Fprintf(&said, " %s:%s:%d", file.Filename, file.Header.Get("Content-Type"), size)
			}
		}
		if in.Title == "panic" {
			panic(said.String())
		}
		return said.String(), nil
	}, options...)
	return &calls
}

func textPart(name, text string) string {
	return "--b\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + text + "\r\n"
}

func filePart(name, fileParameter, content string) string {
	return "--b\r\nContent-Disposition: form-data; name=" + name + "; " + fileParameter + "\r\nContent-Type: image/png\r\n\r\n" + content + "\r\n"
}

func submit(t *testing.T, s *service, contentType, body string) reply {
	t.Helper()
	return send(t, s, "POST /albums/1", body, "Content-Type", contentType, "Accept", typeJSON)
}

// submitBothWays sends the fields of a query string as each type of form.
func submitBothWays(t *testing.T, s *service, query string, check func(reply)) {
	t.Helper()
	var parts strings.Builder
	for pair := range strings.SplitSeq(query, "&") {
		name, escaped, _ := strings.Cut(pair, "=")
		text, _ := url.QueryUnescape(escaped)
		parts.WriteString(textPart(name, text))
	}
	check(submit(t, s, typeForm+"; charset=UTF-8", query))
	check(submit(t, s, typeMultipart, parts.String()+lastBoundary))
}

func TestBothTypesOfFormGiveTheSameInput(t *testing.T) {
	s := servertest.New(t)
	addAlbums(s)
	for query, want := range map[string]string{
		"title=a+%2B%C3%A9&year=0&public=on&tag=x&tag=&csrf=1": "1 a +é false true true [x ]",
		"title=&body=&year=&public=false&photo=":               "1  true false false []",
		"tag[1]=b&title=a&tag[0]=a":                            "1 a false false false [a b]",
	} {
		submitBothWays(t, s, query, func(r reply) { r.is(200, `"`+want+`"`) })
	}
}

func TestAFormHeedsTheTagsRequiredAndDefault(t *testing.T) {
	type input struct {
		Title string `form:"title" required:"true"`
		Year  int    `form:"year" default:"2000"`
	}
	s := servertest.New(t, validation.FromTags())
	framework.Handle(s.API, "POST /albums/1", func(_ context.Context, in input) (int, error) { return in.Year, nil })
	for query, want := range map[string]string{"title=": "2000", "title=a&year=": "2000", "title=a&year=0": "0"} {
		submitBothWays(t, s, query, func(r reply) { r.is(200, want) })
	}
	submitBothWays(t, s, "year=1", func(r reply) { r.fails(400, "'title' is required") })
}

func TestABadFormIsRefusedBeforeTheHandler(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	calls := addAlbums(s)
	for query, want := range map[string]string{
		"year=1":              "form field 'title' is required",
		"title=a&year=soon":   `form field 'year' must be an integer, not "soon"`,
		"title=a&title=b":     "form field 'title' must be given only once",
		"title=%ff":           "form field 'title' is not valid UTF-8",
		"title=a&cover=a.png": "form field 'cover' must be a file",
	} {
		submitBothWays(t, s, query, func(r reply) { r.fails(400, want) })
	}
	title, photo := textPart("title", "a"), filePart("photo", "filename=a.png", "x")
	submitBothWays(t, s, "title=longer", func(r reply) { r.lists("title: must have at most 5 characters") })
	submit(t, s, typeMultipart, title+strings.Repeat(photo, 3)+lastBoundary).lists("photo: must have at most 2 items")
	submit(t, s, typeMultipart, filePart("title", "filename=a", "x")+lastBoundary).fails(400, "'title' must be text")
	submit(t, s, typeMultipart, title+strings.Repeat(filePart("cover", "filename=a", "x"), 2)+lastBoundary).fails(400, "'cover' must be given only once")
	submit(t, s, typeMultipart, "--b\r\n\r\nx\r\n"+lastBoundary).fails(400, "Content-Disposition")
	submit(t, s, "multipart/form-data", title+lastBoundary).fails(400, "no boundary")
	submit(t, s, "multipart/form-data; boundary=other", title+lastBoundary).fails(400, "another boundary")
	submit(t, s, typeJSON, `{"title":"a"}`).fails(415).has("Accept", "multipart/form-data, "+typeForm)
	submit(t, s, "", "").fails(400, "'title' is required")

	whole := title + photo + "--b--"
	for length := range len(whole) {
		submit(t, s, typeMultipart, whole[:length]).fails(400)
	}
	if calls.Load() != 0 {
		t.Errorf("the handler ran %d times", calls.Load())
	}
	submit(t, s, typeMultipart, whole).is(200, `"1 a false false false [] a.png:image/png:1"`)
}

func TestAFileNameIsItsLastElement(t *testing.T) {
	s := servertest.New(t)
	addAlbums(s)
	for parameter, want := range map[string]string{
		`filename="../../etc/a.png"`:                       " a.png:image/png:1",
		`filename="C:\Users\me\a.png"`:                     " a.png:image/png:1",
		`filename=a.png; filename*=UTF-8''..%2F%C3%A9.png`: " é.png:image/png:1",
		`filename*=UTF-8''a%0A%00b`:                        " a\uFFFD\uFFFDb:image/png:1",
		`filename=".. "`:                                   " file:image/png:1",
		`filename=".."`:                                    " file:image/png:1",
	} {
		submit(t, s, typeMultipart, textPart("title", "a")+filePart("cover", parameter, "x")+lastBoundary).is(200, `"1 a false false false []`+want+`"`)
	}
	leftEmpty := filePart("cover", `filename=""`, "")
	submit(t, s, typeMultipart, textPart("title", "a")+leftEmpty+lastBoundary).is(200, `"1 a false false false []"`)
}

func TestTheLimitsOfAForm(t *testing.T) {
	s := servertest.New(t)
	addAlbums(s, framework.WithLimits(framework.Limits{BodyBytes: 200_000, MultipartBytes: 400_000, MultipartParts: 1200}))
	title := textPart("title", "a")
	submit(t, s, typeMultipart, title+strings.Repeat(textPart("other", ""), 1199)+lastBoundary).is(200, `"1 a false false false []"`)
	submit(t, s, typeMultipart, title+strings.Repeat(textPart("other", ""), 1200)+lastBoundary).fails(413, "more parts than the limit of 1200")
	submit(t, s, typeMultipart, title+filePart("cover", "filename=a", strings.Repeat("x", 400_000))+lastBoundary).fails(413, "limit")
	submitBothWays(t, s, "title=a&body="+strings.Repeat("x", 200_000), func(r reply) { r.fails(413, "limit") })
	submit(t, s, typeForm, strings.Repeat("a&", 10_000)).fails(413, "more fields than the limit of 10000")
}

// awaitFiles waits until a folder has this many entries.
func awaitFiles(t *testing.T, folder string, want int) {
	t.Helper()
	for range 1000 {
		if entries, _ := os.ReadDir(folder); len(entries) == want {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatalf("the temporary folder never had %d files", want)
}

// The package's TestMain looks for goroutines that are left.
func TestNoFileOutlivesItsRequest(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	s := servertest.New(t)
	calls := addAlbums(s)
	// The first fills the memory, and the others go to disk.
	photos := filePart("photo", "filename=a", strings.Repeat("x", 1<<20)) + filePart("photo", "filename=b", "xx")
	submit(t, s, typeMultipart, textPart("title", "a")+photos+lastBoundary).is(200, `"1 a false false false [] a:image/png:1048576 b:image/png:2"`)
	submit(t, s, typeMultipart, textPart("title", "panic")+photos+lastBoundary).fails(500)
	submit(t, s, typeMultipart, photos+lastBoundary).fails(400)
	awaitFiles(t, folder, 0)

	start := textPart("title", "a") + photos + filePart("cover", "filename=c", strings.Repeat("x", 10_000))
	const atOnce = 20
	for range 200 / atOnce {
		var connections []net.Conn
		for range atOnce {
			conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.Address(), "http://"))
			if err != nil {
				t.Fatal(err)
			}
			fmt.Fprintf(conn, "POST /albums/1 HTTP/1.1\r\nHost: a\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s", typeMultipart, 2<<20, start)
			connections = append(connections, conn)
		}
		awaitFiles(t, folder, 2*atOnce)
		for _, conn := range connections {
			conn.Close()
		}
		awaitFiles(t, folder, 0)
	}
	if calls.Load() != 2 {
		t.Errorf("the handler ran %d times", calls.Load())
	}
}

func TestAFullDiskIs503(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir()+"/missing")
	s := servertest.New(t)
	addAlbums(s)
	submit(t, s, typeMultipart, filePart("photo", "filename=a", strings.Repeat("x", 2<<20))+lastBoundary).fails(503, "cannot be stored")
}

func TestTheClientSendsForms(t *testing.T) {
	s := servertest.New(t)
	calls := addAlbums(s)
	c, err := client.New(s.Address())
	if err != nil {
		t.Fatal(err)
	}
	type signIn struct {
		Names []string `form:"name"`
	}
	framework.Handle(s.API, "POST /text", func(ctx context.Context, in signIn) (string, error) {
		return framework.Request(ctx).Header.Get("Content-Type") + fmt.Sprint(in.Names), nil
	})
	framework.Handle(s.API, "POST /forward/{id}", func(ctx context.Context, in album) (string, error) {
		return client.Call[string](ctx, c, "POST /albums/{id}", in)
	})

	if got, err := client.Call[string](t.Context(), c, "POST /text", signIn{Names: []string{"a&b=", "é"}}); got != typeForm+"[a&b= é]" {
		t.Errorf("got %q, %v", got, err)
	}
	in := album{ID: 7, Year: new(0), Tags: []string{"\r\n--"}, Photos: []*multipart.FileHeader{
		client.NewFile(`photos/"é".png`, bytes.NewReader(make([]byte, 3<<20))),
		client.NewFile("empty", strings.NewReader("")),
	}}
	const want = "7  false true false [\r\n--] \"é\".png:image/png:3145728 empty:application/octet-stream:0"
	if got, err := client.Call[string](t.Context(), c, "POST /forward/{id}", in); got != want {
		t.Errorf("got %q, %v", got, err)
	}

	if _, err := client.Call[string](t.Context(), c, "POST /albums/{id}", in); err == nil || !strings.Contains(err.Error(), "anew for each call") {
		t.Errorf("a file that was sent before gave %v", err)
	}
	broken := errors.New("the disk broke")
	if _, err := client.Call[string](t.Context(), c, "POST /albums/{id}", album{Cover: client.NewFile("a", iotest.ErrReader(broken))}); !errors.Is(err, broken) {
		t.Errorf("a file that fails gave %v", err)
	}
	if calls.Load() != 1 {
		t.Errorf("the handler ran %d times", calls.Load())
	}
}

func TestAFormTagThatWasNeverReadStillIsNot(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "POST /x", func(_ context.Context, in struct {
		Page int  `query:"page" form:"page"`
		Body item `form:"body"`
	}) (int, error) {
		return in.Page + in.Body.N, nil
	})
	post(t, s, "/x?page=1", `{"n":2}`).is(200, "3")
}

func TestAFormTagOnTheBodyOrAnEmbeddedStructMakesNoForm(t *testing.T) {
	type Paging struct {
		Page int `query:"page"`
	}
	s := servertest.New(t)
	framework.Handle(s.API, "POST /x", func(_ context.Context, in struct {
		Paging `form:"paging"`
		Body   []int `form:"body"`
	}) (int, error) {
		return in.Page + in.Body[0], nil
	})
	post(t, s, "/x?page=1", `[2]`).is(200, "3")
}

func TestTheHeadersOfPartsAreBounded(t *testing.T) {
	s := servertest.New(t)
	addAlbums(s)
	title := textPart("title", "a")
	withHeader := func(name string, bytes int) string {
		return filePart(name, "filename=a; note="+strings.Repeat("x", bytes), "x")
	}
	for _, name := range []string{"photo", "other"} {
		submit(t, s, typeMultipart, title+withHeader(name, 80_000)+lastBoundary).fails(413, "header of a part", "64 KiB")
		submit(t, s, typeMultipart, title+strings.Repeat(withHeader(name, 50_000), 50)+lastBoundary).fails(413, "2 MiB")
	}
	unwanted := filePart("other", "filename=a", strings.Repeat("x", 3<<20))
	submit(t, s, typeMultipart, unwanted+title+withHeader("cover", 50_000)+lastBoundary).is(200, `"1 a false false false [] a:image/png:1"`)
}

// Echo's CSRF and MethodOverride read a form so.
func TestAFormThatMiddlewareHasReadStillArrives(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	s := servertest.New(t)
	readsToken := servertest.Around(func(c servertest.Context, next func() error) error {
		request := c.Request().WithContext(c.Request().Context()) // The server removes no files of a copy.
		_ = request.ParseMultipartForm(1)
		c.SetRequest(request)
		return next()
	})
	addAlbums(s, servertest.With(readsToken), framework.WithLimits(framework.Limits{BodyBytes: 1000, MultipartBytes: 5000, MultipartParts: 6}))

	submitBothWays(t, s, "csrf=1&title=a+%2B&year=&public=on&tag=y&tag=x", func(r reply) { r.is(200, `"1 a + false false true [y x]"`) })
	title := textPart("title", "a")
	files := filePart("cover", `filename="C:\me\a.png"`, "xyz") + filePart("photo", `filename=""`, "")
	submit(t, s, typeMultipart, title+files+lastBoundary).is(200, `"1 a false false false [] a.png:image/png:3"`)
	submit(t, s, typeMultipart, title+files).fails(400, "cut off")
	submit(t, s, typeForm, "title=%zz").fails(400, "cannot be read")
	submit(t, s, typeMultipart, strings.Repeat(title, 7)+lastBoundary).fails(413, "more parts")

	for body, contentType := range map[string]string{
		"title=" + strings.Repeat("x", 1001):                                      typeForm,
		textPart("title", strings.Repeat("x", 1001)) + lastBoundary:               typeMultipart,
		filePart("cover", "filename=a", strings.Repeat("x", 5001)) + lastBoundary: typeMultipart,
	} {
		ofUnknownLength := io.MultiReader(strings.NewReader(body))
		read(t, s.Open(t, "POST", "/albums/1", ofUnknownLength, "Content-Type", contentType)).fails(413, "limit")
	}
	awaitFiles(t, folder, 0)
}

func TestAShutdownLetsTheHandlerOfAFormFinish(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "POST /albums/{id}", func(ctx context.Context, in album) (string, error) {
		s.API.EndStreams()
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case <-time.After(50 * time.Millisecond):
			return in.Title, nil
		}
	})
	submit(t, s, typeForm, "title=a").is(200, `"a"`)
}
