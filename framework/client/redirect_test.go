package client_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/client"
)

// redirecting returns the URL of a server that redirects /301/rest to /rest, and so for
// any status. The parameter "to" replaces the target. /end has the method and the
// body that reached it in its Reached header.
func redirecting(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		first, rest, _ := strings.Cut(r.URL.Path[1:], "/")
		if status, err := strconv.Atoi(first); err == nil {
			http.Redirect(w, r, cmp.Or(r.URL.Query().Get("to"), "/"+rest), status)
			return
		}
		w.Header().Set("Reached", r.Method+string(body))
		w.WriteHeader(http.StatusNoContent)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// outcome returns what reached /end, or else the status of the redirect that was not followed.
func outcome[In any](t *testing.T, address, pattern string, in In, options ...client.Option) string {
	t.Helper()
	var header http.Header
	_, err := client.Call[none](t.Context(), connectTo(t, address, options...), pattern, in, client.WithRequestType(typeJSON), client.WithHeaderCapture(&header))
	if stopped, ok := errors.AsType[*client.ResponseError](err); ok {
		if !strings.Contains(err.Error(), `/end"`) {
			t.Errorf("%s: the error %q lacks the new address", pattern, err)
		}
		return strconv.Itoa(stopped.Status)
	}
	if err != nil {
		return err.Error()
	}
	return header.Get("Reached")
}

type numberInput struct{ Body int }

type targetInput struct {
	To string `query:"to"`
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func TestRedirectsByStatusAndMethod(t *testing.T) {
	address := redirecting(t)
	for _, status := range []string{"301", "302", "303", "307", "308"} {
		for _, method := range []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"} {
			bare := status
			withBody := status
			switch status {
			case "307", "308":
				bare = method
				withBody = method + "7"
			case "303":
				bare = "GET"
				withBody = "GET"
			}
			pattern := method + " /" + status + "/end"
			if method == "GET" || method == "HEAD" {
				bare = method
			}
			expect(t, pattern, outcome(t, address, pattern, none{}), bare)
			if method != "HEAD" {
				expect(t, pattern+" with a body", outcome(t, address, pattern, numberInput{7}), withBody)
			}
		}
	}
}

func TestChainsOfRedirects(t *testing.T) {
	address := redirecting(t)
	for path, want := range map[string]string{
		"/307/308/end": "POST7", "/307/301/end": "301", "/308/303/end": "GET", "/303/301/307/end": "GET",
	} {
		expect(t, path, outcome(t, address, "POST "+path, numberInput{7}), want)
	}
	if got := outcome(t, address, "GET "+strings.Repeat("/302", 10)+"/end", none{}); !strings.Contains(got, "stopped after 10 redirects") {
		t.Errorf("a long chain gave %q", got)
	}
}

func TestA303ToAnotherHostIsAMoveIfThePathStays(t *testing.T) {
	address := redirecting(t)
	other := redirecting(t)
	expect(t, "the same path", outcome(t, address, "DELETE /303/end", targetInput{other + "/303/end"}), "303")
	expect(t, "another path", outcome(t, address, "POST /303/end", targetInput{other + "/end"}), "GET")
}

func TestRedirectsOfBodiesThatAreSentOnce(t *testing.T) {
	type raw struct{ Body io.Reader }
	type sequence struct{ Body iter.Seq2[int, error] }
	address := redirecting(t)
	expect(t, "a reader that can be read again", outcome(t, address, "PUT /307/end", raw{strings.NewReader("7")}), "PUT7")
	for _, status := range []string{"301", "307", "308"} {
		pattern := "PUT /" + status + "/end"
		expect(t, pattern, outcome(t, address, pattern, raw{io.MultiReader(strings.NewReader("7"))}), status)
		one := sequence{func(yield func(int, error) bool) { yield(7, nil) }}
		_, err := collect(client.Stream[int](t.Context(), connectTo(t, address), pattern, one))
		if !strings.Contains(fmt.Sprint(err), `to "/end"`) {
			t.Errorf("%s with a sequence gave %v", pattern, err)
		}
	}
}

func TestRedirectsWithTheUsersOwnClient(t *testing.T) {
	address := redirecting(t)
	with := func(check func(*http.Request, []*http.Request) error) client.Option {
		return client.WithHTTPClient(&http.Client{CheckRedirect: check})
	}
	plain := &http.Client{}
	expect(t, "no check", outcome(t, address, "DELETE /301/end", none{}, client.WithHTTPClient(plain)), "301")
	if plain.CheckRedirect != nil || http.DefaultClient.CheckRedirect != nil {
		t.Error("the user's client was changed")
	}

	allow := with(func(*http.Request, []*http.Request) error { return nil })
	expect(t, "a check that allows all", outcome(t, address, "DELETE /301/end", none{}, allow), "301")
	expect(t, "its long chain", outcome(t, address, "GET "+strings.Repeat("/302", 12)+"/end", none{}, allow), "GET")

	stop := with(func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse })
	expect(t, "a check that stops", outcome(t, address, "GET /301/end", none{}, stop), "301")

	restore := with(func(next *http.Request, via []*http.Request) error {
		next.Method = via[0].Method
		return nil
	})
	expect(t, "a check that restores the method", outcome(t, address, "DELETE /301/end", none{}, restore), "DELETE")
	expect(t, "but not the body", outcome(t, address, "PUT /301/end", numberInput{7}, restore), "301")
}

func TestARedirectsErrorHasNoPassword(t *testing.T) {
	address := redirecting(t)
	withPassword := strings.Replace(address, "://", "://me:swordfish@", 1)
	errOwn := errors.New("no redirects")
	for want, check := range map[error]error{errOwn: errOwn, nil: http.ErrUseLastResponse} {
		own := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return check }}
		c := connectTo(t, withPassword, client.WithHTTPClient(own))
		_, err := client.Call[none](t.Context(), c, "GET /301/end", targetInput{withPassword + "/end?password=swordfish"})
		if text := fmt.Sprint(err); strings.Contains(text, "swordfish") || !strings.Contains(text, address+"/end") || want != nil && !errors.Is(err, want) {
			t.Errorf("got %v", err)
		}
	}
}

// unsealed is an envelope that leaves a request as it is, and is never given a response.
type unsealed struct{ envelope.Client }

func (unsealed) MediaType() string { return "application/x-sealed" }

func (unsealed) Seal(context.Context, *envelope.Request) ([]byte, error) { return nil, nil }

func TestASealedCallNamesTheNewAddress(t *testing.T) {
	_, err := client.Call[none](t.Context(), connectTo(t, redirecting(t), client.WithEnvelope(unsealed{})), "GET /307/end", none{})
	if !errors.Is(err, client.ErrUnverified) || !strings.Contains(err.Error(), `to "/end"`) {
		t.Errorf("got %v", err)
	}
}
