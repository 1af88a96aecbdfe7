package conjure_test

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
)

const someID = "d6ddc1ac-3c1b-11e8-b467-0ed5f89f718b"

func TestServerRefusesValues(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	for _, c := range [][3]string{
		{"/sample", `{"other":1}`, "'other' is not a known field"},
		{"/sample", `{"count":1.0}`, "no point or exponent"},
		{"/sample", `{"blob":[1]}`, "base64"},
		{"/sample", `{"money":9007199254740992}`, "must be between"},
		{"/sample", `{"ratio":1e999}`, "range"},
		{"/sample", "\xef\xbb\xbf{}", "not valid JSON"},
		{"/sample", `null`, "must not be null"},
		{"/sample", ``, "has no body"},
		{"/shape", `{"type":"point"}`, "'point' is required"},
		{"/shape", `{"type":"maybe"}`, "'maybe' is required"},
		{"/shape", `{"type":"later"}`, "'later' is required"},
		{"/shape", `{"ratio":1}`, "'type' is required"},
		{"/shape", `{"type":"ratio","ratio":null}`, "'ratio' must not be null"},
		{"/shape", `{"type":"ratio","ratio":1,"blob":""}`, "'blob' is not the variant"},
		{"/shape", `{"blob":"","type":"ratio"}`, "'blob' is not the variant"},
		{"/shape", `{"blob":"","type":"ratio","ratio":1}`, "is not the variant"},
		{"/shape", `{"group":[{"point":{"x":1},"type":"point"}],"type":"group"}`, "'group[0].point.y' is required"},
		{"/bags", `{"doubles":[1,1.0]}`, "'doubles[1]' equals an earlier item"},
		{"/bags", `{"doubles":["NaN","NaN"]}`, "equals an earlier"},
		{"/bags", `{"times":["2018-07-19T08:11:21-00:00","20180719T081121Z"]}`, "equals an earlier"},
		{"/bags", `{"ids":["` + someID + `","` + strings.ToUpper(someID) + `"]}`, "equals an earlier"},
		{"/bags", `{"points":[{"x":1,"y":2,"tags":["a","b"]},{"tags":["b","a"],"y":2.0,"x":1e0}]}`, "equals an earlier"},
		{"/bags", `{"nested":[[1,2],[2,1]]}`, "equals an earlier"},
		{"/bags", `{"frees":[{"a":1,"b":2},{"b":2.0,"a":1}]}`, "equals an earlier"},
		{"/bags", `{"maps":[{"a":null},{}]}`, "equals an earlier"},
		{"/bags", `{"byDouble":{"NaN":"","Na\u004e":""}}`, "given twice"},
		{"/bags", `{"byDouble":{"0":"","-0":""}}`, "equals an earlier"},
		{"/bags", `{"byTime":{"2018-07-19T08:11:21+05:30":"","20180719T081121+0530":""}}`, "equals an earlier"},
		{"/bags", `{"byId":{"x":""}}`, "'byId.x' is a key that must be a UUID"},
	} {
		send(t, url, "POST "+c[0], c[1]).expect(t, 400, `"errorCode":"INVALID_ARGUMENT"`, c[2])
	}
}

func TestServerKeepsValues(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	for _, c := range [][3]string{
		{"/sample", `{"text":null,"count":0,"free":{"a":null,"b":[1.0,12345678901234567890123]}}`, `{"count":0,"free":{"a":null,"b":[1.0,12345678901234567890123]}}`},
		{"/sample", `{"ratio":9007199254740993,"color":"LATER"}`, `{"ratio":9.007199254740992e+15,"color":"LATER"}`},
		{"/shape", `{"maybe":null,"type":"maybe"}`, `{"type":"maybe","maybe":null}`},
		{"/shape", `{"type":"group","group":null}`, `{"type":"group","group":[]}`},
		{"/shape", `{"later":{"a":[1]},"type":"later"}`, `{"type":"later","later":{"a":[1]}}`},
		{"/bags", `{"doubles":[0,-0],"ids":null}`, `{"doubles":[0.0,-0.0],"times":[],"ids":[],`},
		{"/bags", `{"times":["2018-07-19T08:11:21Z","2018-07-19T11:11:21+03:00","2018-07-19T08:11:21.5Z"]}`, `21Z","2018-07-19T11:11:21+03:00","2018`},
		{"/bags", `{"byBlob":{"/w==":"a","/g==":"b"},"byLabel":{"x":null}}`, `"byBlob":{"/g==":"b","/w==":"a"},"byLabel":{"x":[]}}`},
		{"/labels", `[]`, `[]`},
	} {
		send(t, url, "POST "+c[0], c[1]).expect(t, 200, c[2])
	}
	send(t, url, "POST /count", "null").expect(t, 204)
	send(t, url, "POST /count", "").expect(t, 204)
	send(t, url, "POST /fail", "").expect(t, 204)
	send(t, url, "POST /labels", "[\"\xe9\"]", "Content-Type", "application/json; charset=ISO-8859-1").expect(t, 200, `["é"]`)
	send(t, url, "POST /labels", `["`+strings.Repeat("x", 100)+`"]`).expect(t, 413, "REQUEST_ENTITY_TOO_LARGE")
}

func TestCBORMapping(t *testing.T) {
	url := serve(t, handlerOf(mirror{}))
	text := func(s string) string { return hex.EncodeToString([]byte(s)) }
	for given, want := range map[string]string{
		`{"blob":"/w=="}`:               "a164" + text("blob") + "41ff",
		`{"ratio":"-Infinity"}`:         "a165" + text("ratio") + "fbfff0000000000000",
		`{"long":-2}`:                   "a164" + text("long") + "21",
		`{"id":"` + someID + `"}`:       "a162" + text("id") + "7824" + text(someID),
		`{"time":"20180719T0811+0100"}`: "a164" + text("time") + "7819" + text("2018-07-19T08:11:00+01:00"),
	} {
		equal(t, given, text(send(t, url, "POST /sample", given, "Accept", cborAndJSON).body), want)
	}
	asCBOR := func(body string) reply {
		return send(t, url, "POST /sample", body, "Content-Type", conjure.MediaTypeCBOR, "Accept", conjure.MediaTypeJSON)
	}
	asCBOR("\xa1\x64blob\x64/w==").expect(t, 200, `{"blob":"/w=="}`)
	asCBOR("\xa1\x65ratio\x63NaN").expect(t, 200, `{"ratio":"NaN"}`)
	asCBOR("\xa1\x64free\x82\xf9\x7c\x00\x41\xff").expect(t, 200, `{"free":["Infinity","/w=="]}`)
	asCBOR("\xa1\x62id\x50"+strings.Repeat("\x11", 16)).expect(t, 200, `"11111111-1111-`)
	asCBOR("\xa1\x65count\xf9\x3c\x00").expect(t, 400, "must be an integer")
	asCBOR("\xa1\x64time\xc1\x00").expect(t, 400, "not CBOR tag 1")
	asCBOR("\xa1\x64text\xf7").expect(t, 400, "not undefined")
}

func TestClientRoundTripsWhatItDoesNotKnow(t *testing.T) {
	const later = `{"later":{"n":9007199254740993,"x":1.0},"extra":0,"type":"later"}`
	newer := connect(t, canned(200, "application/json; charset=utf-8", `{"added":[],"color":"LATER","shape":`+later+`}`))
	sample, err := newer.EchoSample(t.Context(), testapi.Sample{})
	must(t, err)
	equal(t, "a new value is known", sample.Color.IsKnown(), false)
	kinds := connect(t, handlerOf(mirror{}))
	for range 2 { // As JSON, and then as CBOR.
		sample, err = kinds.EchoSample(t.Context(), sample)
		must(t, err)
		equal(t, "sent on", marshal(t, sample), `{"color":"LATER","shape":{"type":"later","later":{"n":9007199254740993,"x":1.0}}}`)
	}
}

func marshal(t *testing.T, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	must(t, err)
	return string(data)
}

func TestClientReadsNoContent(t *testing.T) {
	kinds := connect(t, canned(http.StatusNoContent, "", ""))
	if labels, err := kinds.EchoLabels(t.Context(), nil); labels == nil || len(labels) > 0 || err != nil {
		t.Errorf("a set is %#v, %v", labels, err)
	}
	if count, err := kinds.EchoCount(t.Context(), nil); count != nil || err != nil {
		t.Errorf("an optional is %v, %v", count, err)
	}
	if _, err := kinds.EchoSample(t.Context(), testapi.Sample{}); err == nil || !strings.Contains(err.Error(), "no content") {
		t.Errorf("an object gives %v", err)
	}
	must(t, connect(t, canned(200, "application/json", `{"addedLater":1}`)).Fail(t.Context()))
}

func TestBadValuesAreNotSent(t *testing.T) {
	kinds := connect(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request was sent") }))
	ring := &testapi.Node{}
	nest := make([]testapi.Shape, 2)
	circle := map[string]any{}
	ring.Next, nest[0].Group, nest[1].Group, circle["a"], circle["b"] = ring, &nest, &nest, circle, circle
	for want, sample := range map[string]testapi.Sample{
		`"long" must be an integer between`: {Long: new(int64(1 << 53))},
		`"rid" must be a resource`:          {Rid: new(conjure.RID("x"))},
		`"token" must be a bearer token`:    {Token: new(conjure.BearerToken(""))},
		`"color" must be the value of`:      {Color: new(testapi.Color(""))},
		`"time" cannot be written`:          {Time: new(time.Unix(1<<40, 0))},
		`"shape" is a union with 0`:         {Shape: &testapi.Shape{}},
		`"shape" is a union with 2`:         {Shape: &testapi.Shape{Ratio: new(testapi.Ratio(1)), Blob: &[]byte{}}},
		`"next" holds itself`:               {Node: ring},
		`"group" holds itself`:              {Shape: &nest[0]},
		`"a" holds itself`:                  {Free: circle},
	} {
		if _, err := kinds.EchoSample(t.Context(), sample); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for want, bags := range map[string]testapi.Bags{
		"must not be nil":      {Frees: []any{1, nil}},
		"the same on the wire": {ByDouble: map[float64]string{math.NaN(): "a", math.NaN(): "b"}},
		"not valid UTF-8":      {ByLabel: map[testapi.Label][]int32{"\xff": nil}},
	} {
		if _, err := kinds.EchoBags(t.Context(), bags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSetsAreSentWithoutRepeats(t *testing.T) {
	labels, err := connect(t, handlerOf(mirror{})).EchoLabels(t.Context(), testapi.Labels{"b", "a", "b"})
	must(t, err)
	equal(t, "the set", fmt.Sprint(labels), "[b a]")
}

func TestParameters(t *testing.T) {
	handler := handlerOf(mirror{})
	target := make(chan string, 1)
	kinds := connect(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		target <- r.RequestURI
		handler.ServeHTTP(w, r)
	}))
	at := time.Date(2018, 7, 19, 8, 11, 21, 0, time.FixedZone("", 3600))
	got, err := kinds.EchoParameters(t.Context(), false, new(int32(0)), []testapi.Ratio{testapi.Ratio(math.NaN()), 1e30}, testapi.Labels{"a b", "", "a b"},
		&at, &[]byte{0xfb}, new(testapi.ColorDarkBlue), new(int64(-1)), new(uuid.MustParse(someID)), "var/conf/é %41")
	must(t, err)
	equal(t, "the target", <-target,
		"/parameters/false/var%2Fconf%2F%C3%A9%20%2541?blob=%2Bw%3D%3D&count=0&label=a%20b&label=&ratio=NaN&ratio=1e%2B30&time=2018-07-19T08%3A11%3A21%2B01%3A00")
	equal(t, "the values", marshal(t, got), `{"flag":false,"count":0,"ratios":["NaN",1e+30],"labels":["a b",""],`+
		`"time":"2018-07-19T08:11:21+01:00","blob":"+w==","color":"DARK_BLUE","long":-1,"id":"`+someID+`","name":"var/conf/é %41"}`)

	url := serve(t, handler)
	send(t, url, "GET /parameters/true/a/b?label=x&label=x&other=1", "", "X-Other", "1").expect(t, 200, `{"flag":true,"ratios":[],"labels":["x"],"name":"a/b"}`)
	send(t, url, "GET /parameters/1/a", "").expect(t, 400, "INVALID_ARGUMENT", `"field":"flag"`)
	send(t, url, "GET /parameters/true/a?count=1&count=2", "").expect(t, 400, "only once")
	send(t, url, "GET /parameters/true/a", "", "X-Color", "red").expect(t, 400, `"field":"X-Color"`)
}

func TestBinaryBodies(t *testing.T) {
	kinds := connect(t, handlerOf(mirror{}))
	content := func(body io.ReadCloser, err error) string {
		t.Helper()
		must(t, err)
		if body == nil {
			return "absent"
		}
		defer body.Close()
		data, err := io.ReadAll(body)
		must(t, err)
		return string(data)
	}
	large := strings.Repeat("\x00\xff", 2<<20) // Past the limit for one value.
	equal(t, "large", content(kinds.EchoBytes(t.Context(), io.MultiReader(strings.NewReader(large)))) == large, true)
	equal(t, "nil", content(kinds.EchoBytes(t.Context(), nil)), "")
	equal(t, "absent", content(kinds.EchoMaybeBytes(t.Context(), nil)), "absent")
	equal(t, "empty", content(kinds.EchoMaybeBytes(t.Context(), strings.NewReader(""))), "")

	url := serve(t, handlerOf(mirror{}))
	empty := send(t, url, "POST /bytes", "", "Content-Type", octets, "Accept", cborAndJSON)
	equal(t, "no bytes", fmt.Sprint(empty.status, empty.header["Content-Type"]), "200 ["+octets+"]")
	send(t, url, "POST /bytes", `"AA=="`).expect(t, 415, "UNSUPPORTED")
}

func TestTokensStayOutOfLogs(t *testing.T) {
	var log strings.Builder
	token := conjure.BearerToken("s3cret")
	fmt.Fprintf(&log, "%s %v %q %#v", token, []conjure.BearerToken{token}, token, token)
	slog.New(slog.NewJSONHandler(&log, nil)).Info("", "token", token)
	if strings.Count(log.String(), "[redacted]") != 5 {
		t.Error(log.String())
	}
}

// relay answers with a pipe, into which it copies the first bytes of the upload.
type relay struct{ mirror }

func (relay) EchoBytes(ctx context.Context, source io.Reader) (io.ReadCloser, error) {
	head := make([]byte, len("head"))
	_, err := io.ReadFull(source, head)
	reader, writer := io.Pipe()
	go func() {
		_, _ = writer.Write(head)
		<-ctx.Done()
		writer.CloseWithError(ctx.Err())
	}()
	return reader, err
}

func TestBinaryResultArrivesBeforeItsEnd(t *testing.T) {
	body, err := connect(t, handlerOf(relay{})).EchoBytes(t.Context(), strings.NewReader("head"))
	must(t, err)
	defer body.Close()
	head, err := io.ReadAll(io.LimitReader(body, int64(len("head"))))
	must(t, err)
	equal(t, "the first bytes", string(head), "head")
}
