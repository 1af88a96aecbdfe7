package main_test

import (
	"fmt"
	"io"
	"iter"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
)

// Header lines for send.
const (
	asOperator = "Authorization: Bearer " + token
	sendsJSON  = "Content-Type: application/json"
	wantsJSON  = "Accept: application/json"
)

// reply is a whole response.
type reply struct {
	Status int
	Header http.Header
	Body   string
}

// send makes a request such as "GET /products", with header lines such as wantsJSON.
func (s *service) send(tb testing.TB, methodAndPath, body string, headerLines ...string) reply {
	tb.Helper()
	answer, err := do(http.DefaultClient, newRequest(tb, s.URL, methodAndPath, strings.NewReader(body), headerLines...))
	if err != nil {
		tb.Fatalf("%s: %v", methodAndPath, err)
	}
	return answer
}

func newRequest(tb testing.TB, baseURL, methodAndPath string, body io.Reader, headerLines ...string) *http.Request {
	tb.Helper()
	method, path, _ := strings.Cut(methodAndPath, " ")
	request, err := http.NewRequestWithContext(tb.Context(), method, baseURL+path, body)
	if err != nil {
		tb.Fatal(err)
	}
	for _, line := range headerLines {
		name, value, _ := strings.Cut(line, ": ")
		request.Header.Set(name, value)
	}
	return request
}

func do(httpClient *http.Client, request *http.Request) (reply, error) {
	response, err := httpClient.Do(request)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(body)}, err
}

// expect checks the status, and that the body has each of the parts.
func (r reply) expect(tb testing.TB, status int, parts ...string) reply {
	tb.Helper()
	if r.Status != status {
		tb.Errorf("got %d %.300q, want %d", r.Status, r.Body, status)
	}
	for _, part := range parts {
		if !strings.Contains(r.Body, part) {
			tb.Errorf("the body %.300q lacks %q", r.Body, part)
		}
	}
	return r
}

// operator returns the generated client, with the token.
func operator(tb testing.TB, baseURL string, options ...client.Option) *catalog.Client {
	tb.Helper()
	return visitor(tb, baseURL, append(options, client.WithHeader("Authorization", "Bearer "+token))...)
}

// visitor returns the generated client, with no token.
func visitor(tb testing.TB, baseURL string, options ...client.Option) *catalog.Client {
	tb.Helper()
	c, err := catalog.NewClient(baseURL, options...)
	succeed(tb, err)
	return c
}

func succeed(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func expectCode(tb testing.TB, err error, code apierror.Code) {
	tb.Helper()
	if apierror.CodeOf(err) != code {
		tb.Errorf("got the error %v, want %s", err, code)
	}
}

// allOf returns the items of a sequence that must end well.
func allOf[T any](tb testing.TB, items iter.Seq2[T, error]) (all []T) {
	tb.Helper()
	for item, err := range items {
		succeed(tb, err)
		all = append(all, item)
	}
	return all
}

// feed yields count drafts, with the skus prefix-0, prefix-1 and so on.
func feed(prefix string, count int) iter.Seq2[catalog.ProductDraft, error] {
	return func(yield func(catalog.ProductDraft, error) bool) {
		for i := range count {
			if !yield(draftOf(fmt.Sprintf("%s-%d", prefix, i)), nil) {
				return
			}
		}
	}
}

// draftOf makes every field from the sku, so that a product shows whose it is.
func draftOf(sku string) catalog.ProductDraft {
	return catalog.ProductDraft{
		SKU: sku, Name: "Crate " + sku, Description: new("A stackable crate of planed pine, known as " + sku + "."),
		PriceCents: int64(len(sku)) * 100, Tags: []string{"storage", sku},
	}
}

func inputOf(sku string) catalog.CreateProductInput { return catalog.CreateProductInput(draftOf(sku)) }
