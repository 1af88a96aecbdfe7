package framework_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"net/http"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/route"
	"github.com/cratewire/cratewire/internal/servertest"
)

type traced struct {
	framework.Response
	TraceID string `header:"X-Trace"`
}

type itemOutput struct {
	traced
	Status   int          `status:"200,201,204"`
	Location string       `header:"Location"`
	Left     *int         `header:"X-Left"`
	Total    int          `header:"X-Total,required"`
	Expires  time.Time    `header:"X-Expires"`
	Links    []string     `header:"Link"`
	Peer     netip.Addr   `header:"X-Peer"`
	Vary     string       `header:"Vary"`
	Session  *http.Cookie `cookie:"session"`
	Body     item
}

func clientOf(t *testing.T, s *service, options ...client.Option) *client.Client {
	t.Helper()
	c, err := client.New(s.Address(), append([]client.Option{client.WithHTTPClient(s.Client())}, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func fullOutput() itemOutput {
	return itemOutput{
		traced:   traced{TraceID: "é 1"},
		Status:   http.StatusCreated,
		Location: "/items/7",
		Left:     new(0),
		Expires:  time.Date(2026, 1, 31, 9, 30, 0, 0, time.UTC),
		Links:    []string{`</a?b=1,2>; rel="next"`, `</c>; title="x, y"`},
		Peer:     netip.MustParseAddr("192.0.2.1"),
		Session:  &http.Cookie{Value: "s1", HttpOnly: true},
		Body:     item{7},
	}
}

func TestAResponseIsAStatusHeadersAndABody(t *testing.T) {
	s := servertest.New(t)
	full := fullOutput()
	full.Expires = full.Expires.Add(time.Millisecond).In(time.FixedZone("", 3600))
	constant(s.API, "GET /full", full, nil)
	constant(s.API, "GET /zero", itemOutput{}, nil, framework.WithStatus(http.StatusAccepted))
	constant(s.API, "GET /nil", (*itemOutput)(nil), nil)
	constant(s.API, "GET /empty", itemOutput{Status: http.StatusNoContent, Body: item{1}}, nil)
	constant(s.API, "GET /head", traced{TraceID: "t"}, nil)

	got := get(t, s, "/full").is(201, `{"n":7}`).has("Location", "/items/7").has("X-Left", "0").has("X-Trace", "é 1").
		has("X-Expires", "Sat, 31 Jan 2026 09:30:00 GMT").has("X-Peer", "192.0.2.1").has("Set-Cookie", "session=s1; HttpOnly")
	if !slices.Equal(got.header["Link"], full.Links) {
		t.Errorf("Link has the lines %q", got.header["Link"])
	}
	for _, path := range []string{"/zero", "/nil"} {
		zero := get(t, s, path).is(200, `{"n":0}`).has("X-Total", "0")
		for _, name := range []string{"Location", "X-Left", "X-Expires", "Link", "X-Peer", "X-Trace", "Set-Cookie"} {
			if zero.header[name] != nil {
				t.Errorf("%s sends the zero %s as %q", path, name, zero.header[name])
			}
		}
	}
	get(t, s, "/empty").is(204, "")
	get(t, s, "/head").is(204, "").has("X-Trace", "t")
	send(t, s, "HEAD /full", "").is(201, "").has("Location", "/items/7")
}

func TestTheClientFillsTheSameResponse(t *testing.T) {
	s := servertest.New(t)
	declared := route.New[none, itemOutput]("POST /items")
	framework.HandleRoute(s.API, declared, func(context.Context, none) (itemOutput, error) { return fullOutput(), nil })
	for _, mediaType := range []string{typeCBOR, typeJSON} {
		got, err := client.CallRoute(t.Context(), clientOf(t, s), declared, none{}, client.WithAccept(mediaType))
		if err != nil || got.Session == nil || got.Session.String() != "session=s1; HttpOnly" {
			t.Fatalf("got %+v, %v", got, err)
		}
		want := fullOutput()
		want.Session = got.Session
		want.Vary = "Accept"
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	}
	if got, err := client.Call[*itemOutput](t.Context(), clientOf(t, s), "POST /items", none{}); err != nil || got.Status != 201 {
		t.Errorf("a pointer got %+v, %v", got, err)
	}
	type stricter struct {
		framework.Response
		Trace int `header:"X-Trace"`
	}
	if _, err := client.Call[stricter](t.Context(), clientOf(t, s), "POST /items", none{}); err == nil || !strings.Contains(err.Error(), "header X-Trace must be an integer") {
		t.Errorf("a header of another type gave %v", err)
	}
}

func TestAStructThatDoesNotEmbedResponseIsABody(t *testing.T) {
	type lookalike struct {
		Status   int    `status:"201"`
		Location string `header:"Location"`
		Body     int
		Response framework.Response
	}
	s := servertest.New(t)
	constant(s.API, "GET /", lookalike{Status: 201, Location: "/a", Body: 1}, nil)
	get(t, s, "/").is(200, `{"Status":201,"Location":"/a","Body":1,"Response":{}}`).has("Location", "")
}

func TestAResponseAddsToListsThatAreThere(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /", func(ctx context.Context, _ none) (itemOutput, error) {
		for name, value := range map[string]string{"Vary": "Origin", "Link": "</first>", "Set-Cookie": "csrf=1", "Location": "/old", "X-Trace": "kept"} {
			framework.ResponseHeader(ctx).Set(name, value)
		}
		framework.SetStatus(ctx, http.StatusCreated)
		return itemOutput{Vary: "Cookie", Links: []string{"</second>"}, Session: &http.Cookie{Value: "s"}, Location: "/new"}, nil
	})
	get(t, s, "/").is(201, `{"n":0}`).has("Vary", "Origin, Cookie, Accept").has("Link", "</first>, </second>").
		has("Set-Cookie", "csrf=1, session=s").has("Location", "/new").has("X-Trace", "kept")
}

func TestAResponseThatCannotBeSentIs500AndSetsNothing(t *testing.T) {
	type output struct {
		framework.Response
		Status  int          `status:"200,201"`
		Good    string       `header:"X-Good"`
		Texts   []string     `header:"X-Text"`
		Session *http.Cookie `cookie:"session"`
		Body    float64
	}
	for cause, change := range map[string]func(*output){
		"has the status 202":       func(o *output) { o.Status = 202 },
		"has the status 404":       func(o *output) { o.Status = 404 },
		"X-Text: \\\"a\\\\r\\\\nX": func(o *output) { o.Texts = []string{"ok", "a\r\nX-Evil: 1"} },
		"control character":        func(o *output) { o.Texts = []string{"a\x00"} },
		"invalid byte":             func(o *output) { o.Session.Value = "a;b" },
		"leave that empty":         func(o *output) { o.Session.Name = "other" },
		"encoding the response":    func(o *output) { o.Body = math.NaN() },
	} {
		s := servertest.New(t)
		result := output{Good: "yes", Session: &http.Cookie{Value: "s"}}
		change(&result)
		constant(s.API, "GET /", result, nil)
		get(t, s, "/").fails(500, "internal error").has("X-Good", "").has("X-Text", "").has("X-Evil", "").has("Set-Cookie", "")
		if !strings.Contains(s.Log.String(), cause) {
			t.Errorf("the log lacks %q: %s", cause, s.Log)
		}
	}
}

type withSession[T any] struct {
	framework.Response
	Session *http.Cookie `cookie:"session"`
	Body    T
}

func sessionAnd[T any](body T) withSession[T] {
	return withSession[T]{Session: &http.Cookie{Value: "s"}, Body: body}
}

type panickingText struct{}

func (panickingText) MarshalText() ([]byte, error) { panic("a bug") }

// checkedSeal is an envelope whose seal can fail, as that of a remote signer does.
type checkedSeal struct {
	wrapper
	check func(context.Context) error
}

func (c checkedSeal) Seal(ctx context.Context, opened *envelope.Opened, response *envelope.Response) error {
	if err := c.check(ctx); err != nil {
		return err
	}
	return c.wrapper.Seal(ctx, opened, response)
}

func TestALateFailureSetsNoCookie(t *testing.T) {
	s := withKeys(t)
	constant(s.API, "POST /encoder", sessionAnd(panickingText{}), nil)
	constant(s.API, "POST /reader", sessionAnd[io.Reader](readerFunc(func([]byte) (int, error) { panic("a bug") })), nil)
	constant(s.API, "POST /interceptor", sessionAnd[io.Reader](strings.NewReader("a")), nil, afterwards(func(any, error) (any, error) { panic("a bug") }))
	for _, path := range []string{"/encoder", "/reader"} {
		send(t, s, "POST "+path, "").fails(500).has("Set-Cookie", "")
	}
	send(t, s, "POST /interceptor", "", keyHeader, "k").fails(500).has("Set-Cookie", "")

	constant(s.API, "POST /sealed", sessionAnd(1), nil, framework.WithEnvelope(checkedSeal{check: func(context.Context) error { return io.ErrClosedPipe }}))
	for range 2 { // The second is a replay.
		send(t, s, "POST /sealed", "ann||", keyHeader, "k", "Content-Type", typeWrapped).fails(500).has("Set-Cookie", "").has(replayedHeader, "")
	}
}

func TestAResponsesETagAnswersConditions(t *testing.T) {
	type output struct {
		framework.Response
		ETag string `header:"ETag"`
		Body item
	}
	s := servertest.New(t)
	constant(s.API, "GET /", output{ETag: `"7"`}, nil)
	get(t, s, "/", "If-None-Match", `"7"`).is(304, "").has("Etag", `"7"`)
	get(t, s, "/", "If-Match", `"6"`).fails(412).has("Etag", "")
}

func TestARedirectThatAResponseListsIsAResult(t *testing.T) {
	type output struct {
		framework.Response
		Status   int          `status:"303"`
		Location string       `header:"Location"`
		Session  *http.Cookie `cookie:"session"`
	}
	s := servertest.New(t)
	constant(s.API, "POST /login", output{Location: "/home", Session: &http.Cookie{Value: "s"}}, nil)
	constant(s.API, "GET /home", item{5}, nil)
	got, err := client.Call[output](t.Context(), clientOf(t, s), "POST /login", none{})
	if err != nil || got.Status != 303 || got.Location != "/home" || got.Session == nil {
		t.Errorf("got %+v, %v", got, err)
	}
	if followed, err := client.Call[item](t.Context(), clientOf(t, s), "POST /login", none{}); err != nil || followed.N != 5 {
		t.Errorf("a plain result got %+v, %v", followed, err)
	}
}

type closeRecorder struct {
	io.ReadSeeker
	closed chan none
}

func (c closeRecorder) Close() error {
	c.closed <- none{}
	return nil
}

func TestAResponsesBodyCanBeAFile(t *testing.T) {
	type input struct {
		Name  string `query:"name"`
		Range string `header:"Range"`
	}
	type output struct {
		framework.Response
		Status int    `status:"200"`
		Name   string `header:"X-Name"`
		Body   io.ReadSeekCloser
	}
	s := servertest.New(t)
	closed := make(chan none, 2)
	download := route.New[input, output]("GET /file")
	framework.HandleRoute(s.API, download, func(_ context.Context, in input) (output, error) {
		return output{Name: in.Name, Body: closeRecorder{strings.NewReader("0123456789"), closed}}, nil
	})
	got, err := client.CallRoute(t.Context(), clientOf(t, s), download, input{Name: "a", Range: "bytes=2-4"})
	if err != nil {
		t.Fatal(err)
	}
	defer got.Body.Close()
	if text, err := io.ReadAll(got.Body); string(text) != "234" || got.Status != 206 || got.Name != "a" {
		t.Errorf("got %+v with %q, %v", got, text, err)
	}
	if _, err := got.Body.Seek(0, io.SeekStart); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Seek gave %v", err)
	}
	servertest.Await(t, closed, "the file to be closed")
	send(t, s, "GET /file?name=%0A", "").fails(500)
	servertest.Await(t, closed, "the file that was not sent to be closed")
}

func TestAResponsesBodyCanBeASequence(t *testing.T) {
	type output struct {
		framework.Response
		Total int `header:"X-Total"`
		Body  iter.Seq2[item, error]
	}
	s := servertest.New(t)
	constant(s.API, "GET /", output{Total: 3, Body: func(yield func(item, error) bool) {
		counting(2, apierror.Conflict("moved on"))(context.Background(), yield)
	}}, nil)
	got, err := client.Call[output](t.Context(), clientOf(t, s), "GET /", none{})
	if err != nil || got.Total != 3 {
		t.Fatalf("got %+v, %v", got, err)
	}
	items, err := collectItems(got.Body)
	if !slices.Equal(items, []item{{0}, {1}}) || apierror.CodeOf(err) != apierror.CodeConflict {
		t.Errorf("got %v, %v", items, err)
	}
	if _, err := collectItems(got.Body); err == nil || !strings.Contains(err.Error(), "only once") {
		t.Errorf("a second loop gave %v", err)
	}
}

func collectItems[T any](sequence iter.Seq2[T, error]) (items []T, _ error) {
	for item, err := range sequence {
		if err != nil {
			return items, err
		}
		items = append(items, item)
	}
	return items, nil
}

func expectPanic(t *testing.T, part string, register func(*framework.API)) {
	t.Helper()
	defer func() {
		t.Helper()
		if message, _ := recover().(string); !strings.Contains(message, part) {
			t.Errorf("the panic %q lacks %q", message, part)
		}
	}()
	register(servertest.New(t).API)
}

func returning[T any](api *framework.API) { constant(api, "GET /", *new(T), nil) }

func TestAResponseThatCannotWorkPanics(t *testing.T) {
	type marker = framework.Response
	for part, register := range map[string]func(*framework.API){
		"field Status: it would not be sent": returning[struct {
			marker
			Status int
		}],
		`"404" is not the status of a success`: returning[struct {
			marker
			Status int `status:"200,404"`
		}],
		"a status is an int": returning[struct {
			marker
			Status string `status:"200"`
		}],
		"WithResponseTypes": returning[struct {
			marker
			Type string `header:"content-type"`
		}],
		"an int of seconds": returning[struct {
			marker
			Wait time.Duration `header:"Retry-After"`
		}],
		"not the name of a header": returning[struct {
			marker
			A string `header:"a b"`
		}],
		"another field is sent as the header X-Trace": returning[struct {
			traced
			A string `header:"x-trace"`
		}],
		"cannot be a header": returning[struct {
			marker
			A map[string]int `header:"A"`
		}],
		"a cookie is a *http.Cookie": returning[struct {
			marker
			A string `cookie:"a"`
		}],
		"make it the content alone": returning[struct {
			marker
			Body traced
		}],
		"its items embed framework.Response": returning[[]traced],
		"a response has one status": func(api *framework.API) {
			framework.HandleSeq(api, "GET /", func(context.Context, none) (iter.Seq2[traced, error], error) { return nil, nil })
		},
	} {
		expectPanic(t, part, register)
	}
}
