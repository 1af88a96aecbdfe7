package admin_test

import (
	"cmp"
	"net/url"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework"
)

type outcome struct {
	Chosen string
	Status int
}

type explanation struct {
	Accept      outcome
	ContentType outcome `json:"content_type"`
}

func (s *service) explain(t *testing.T, route, accept, contentType string) answer {
	t.Helper()
	query := url.Values{"explain": {route}, "accept": {accept}, "content_type": {contentType}}
	return s.ask(t, "GET /_admin/routes?"+query.Encode(), "", asAdmin)
}

func TestExplanationsComeTrue(t *testing.T) {
	s := newMounted(t, framework.WithEnvelope(lockedEnvelope{}))
	framework.Handle(s.API, "POST /sealed", echoBody[note], framework.WithEnvelopePolicy(capabilities.EnvelopeRequired))
	accepts := []string{
		"", "*/*", "application/json", "application/cbor;q=0, */*", "text/html", "json", "application/json;q=0", "application/x-locked",
		"text/html, *; q=.2", "application/json;q=0.5, application/*", strings.Repeat("a/b,", 1100) + "*/*",
	}
	contentTypes := []string{"", "application/cbor", "APPLICATION/JSON; charset=utf-8", "text/plain", "*/*", "application/x-locked"}
	for _, route := range []string{"POST /notes", "POST /sealed"} {
		for _, accept := range accepts {
			for _, contentType := range contentTypes {
				said := decoded[struct{ Explanation explanation }](t, s.explain(t, route, accept, contentType).is(t, 200).body).Explanation
				body, status := "{}", cmp.Or(said.Accept.Status, said.ContentType.Status, 200)
				if said.ContentType.Chosen == "application/cbor" {
					body = "\xa0"
				}
				if contentType == "application/x-locked" && status == 200 {
					status = 401 // It is negotiated, and then does not open.
				}
				got := s.ask(t, route, body, "Accept: "+accept, "Content-Type: "+contentType)
				if got.StatusCode != status || said.Accept.Status == 0 && got.Header.Get("Content-Type") != said.Accept.Chosen {
					t.Errorf("%s, %.40q, %q: explained as %+v, but got %d %s", route, accept, contentType, said, got.StatusCode, got.Header.Get("Content-Type"))
				}
			}
		}
	}
}

func TestExplanationGoesRangeByRange(t *testing.T) {
	s := newMounted(t)
	s.explain(t, "POST /notes", "json, application/*;q=0.5, application/cbor;q=0", "").is(t, 200,
		`{"range":"json","readable":false,"weight":0,"matches":[]}`,
		`{"range":"application/*;q=0.5","readable":true,"weight":0.5,"matches":["application/cbor","application/json"]}`,
		`"reason":"its range refuses it with q=0"`, `"status":415,"reason":"the body has no Content-Type`)
	s.explain(t, "GET /_admin/routes", "", "text/plain").is(t, 200, `"content_type":{"reason":"the route takes no body`)
	s.explain(t, "GET /notes", "", "").is(t, 404, `there is no route \"GET /notes\"`)
}

func TestExplanationsOfCodingsCharsetsAndEnvelopesComeTrue(t *testing.T) {
	s := newMounted(t)
	bodies := map[string]string{"application/json": "{}", "application/cbor": "\xa0", "text/plain": "text"}
	seen := map[int]bool{}
	for mediaType, body := range bodies {
		for _, parameter := range []string{"", "; charset=latin1", "; charset=Shift_JIS"} {
			for _, coding := range []string{"", "identity", "br", "gzip, gzip"} {
				for _, other := range []string{"X-Other", strings.ToLower(envelope.Header)} {
					query := url.Values{"explain": {"POST /notes"}, "content_type": {mediaType + parameter}, "content_encoding": {coding}, "header": {other}}
					explained := s.ask(t, "GET /_admin/routes?"+query.Encode(), "", asAdmin).is(t, 200)
					said := decoded[struct{ Explanation explanation }](t, explained.body).Explanation.ContentType
					got := s.ask(t, "POST /notes", body, "Content-Type: "+mediaType+parameter, "Content-Encoding: "+coding, other+": 1")
					seen[got.StatusCode] = true
					if got.StatusCode != cmp.Or(said.Status, 200) {
						t.Errorf("%v: explained as %+v, but got %d", query, said, got.StatusCode)
					}
				}
			}
		}
	}
	if !seen[200] || !seen[400] || !seen[415] {
		t.Errorf("only the statuses %v were seen", seen)
	}
}
