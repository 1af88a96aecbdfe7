package conjurego_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// testClient plays the verification server against the generated clients.
func (s *suite) testClient(t *testing.T) {
	s.runClients(t, "JSON", 563, slices.Concat(s.bodies, s.parameters), conjure.MediaTypeBareJSON, conjure.MediaTypeJSON)
	s.runClients(t, "CBOR", 238, positives(s.bodies), conjure.MediaTypeCBOR, conjure.MediaTypeCBOR)
}

// runClients has the server answer in one format, and expect bodies in another.
func (s *suite) runClients(t *testing.T, what string, want int, cases []testCase, answered, expected string) {
	if expected == conjure.MediaTypeCBOR {
		// A client's first body is JSON, so that case is run once more.
		cases = slices.Insert(cases, 0, cases[0])
	}
	v := &verifier{suite: s, answered: answered, expected: expected, cases: map[string]testCase{}, results: map[testCase]error{}}
	var calls []map[string]any
	for _, c := range cases {
		v.cases[fmt.Sprint(c.endpoint, "/", c.index)] = c
		calls = append(calls, map[string]any{"Service": c.service, "Method": gosrc.Exported(c.endpoint), "Index": c.index, "Parameter": c.text})
	}
	server := httptest.NewServer(v)
	command := exec.CommandContext(t.Context(), s.driver, "call", server.URL)
	command.Stdin = bytes.NewReader(orPanic(json.Marshal(calls)))
	command.Stderr = t.Output()
	output, err := command.Output()
	server.Close()
	must(t, err)
	var outcomes []struct{ Error, ConfirmError string }
	must(t, json.Unmarshal(output, &outcomes))

	cases, outcomes = cases[len(cases)-want:], outcomes[len(cases)-want:]
	tally(t, what, want, cases, func(c testCase) error {
		outcome := outcomes[slices.Index(cases, c)]
		result, wasSent := v.results[c]
		switch {
		case !c.isPositive && strings.Contains(outcome.Error, "decoding the response"):
			return nil
		case !c.isPositive:
			return fmt.Errorf("it was not refused for its value: %+v", outcome)
		case outcome.Error != "" || outcome.ConfirmError != "":
			return fmt.Errorf("%+v", outcome)
		case !wasSent:
			return errors.New("its value never came")
		}
		return result
	})
}

// verifier hands out the body cases, and judges the values that clients send.
type verifier struct {
	*suite
	answered, expected string
	cases              map[string]testCase

	mutex   sync.Mutex
	results map[testCase]error
}

func (v *verifier) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	segments := strings.Split(r.URL.EscapedPath(), "/") // "", service, endpoint, index, parameter
	c := v.cases[segments[2]+"/"+segments[3]]
	if v.answered == conjure.MediaTypeCBOR {
		w.Header().Set("Accept", conjure.MediaTypeCBOR+", "+conjure.MediaTypeJSON)
	}
	var result error
	switch segments[1] {
	case "body":
		data, contentType := v.bodyOf(c, v.answered)
		w.Header().Set("Content-Type", contentType)
		_, _ = w.Write(data)
		return
	case "confirm":
		result = v.checkBody(c, v.expected, orPanic(io.ReadAll(r.Body)), r.Header.Get("Content-Type"))
	case "single-header-param":
		result = v.checkParameter(c, r.Header["Some-Header"])
	case "single-path-param":
		result = v.checkParameter(c, []string{orPanic(url.PathUnescape(segments[4]))})
	default:
		result = v.checkParameter(c, r.URL.Query()["foo"])
	}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	v.results[c] = result
	w.WriteHeader(http.StatusNoContent)
}

func (v *verifier) checkParameter(c testCase, texts []string) error {
	switch len(texts) {
	case 0:
		return v.same(c.irType, c.text, nil, inPlain)
	case 1:
		return v.same(c.irType, c.text, append([]byte{}, texts[0]...), inPlain)
	}
	return fmt.Errorf("the parameter came %d times", len(texts))
}
