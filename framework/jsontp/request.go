package jsontp

import (
	"bytes"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/content"
	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

const (
	mediaTypeJSON = "application/json"
	mediaTypeForm = "application/x-www-form-urlencoded"
	// defaultAccept asks for JSON, without refusing a resource that has none.
	defaultAccept = mediaTypeJSON + ", */*;q=0.1"
)

// methods returns the spec's five, and PATCH.
func methods() []string {
	return []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions}
}

// ignoresBody reports whether the spec has a server pass over a method's content.
func ignoresBody(method string) bool {
	return method == http.MethodDelete || method == http.MethodOptions
}

// request is a request message that has been checked, in HTTP's terms.
type request struct {
	method   string
	resource resource
	// header is what the peer sent. The handler gets a copy, with the defaults.
	header http.Header
	body   []byte
	// encoding and language are those that the response is to have.
	encoding, language string
}

// checkHead checks all of a request but its body.
func (s *settings) checkHead(head message.Request) (*request, error) {
	if !slices.Contains(methods(), head.Method) {
		return nil, apierror.New(http.StatusMethodNotAllowed, "the method %.40q is not supported; use %s", head.Method, strings.Join(methods(), ", "))
	}
	target, err := parseResource(head.Resource)
	if err != nil {
		return nil, err
	}
	h, err := header.DecodeRequest(head.Headers)
	if err != nil {
		return nil, err
	}
	encoding, ok := header.Choose(h.Get("Accept-Encoding"), content.Identity, content.Gzip, content.Deflate, content.Brotli)
	if !ok {
		return nil, apierror.PreconditionFailed("accept-encoding allows none of %s", content.Encodings)
	}
	language, ok := header.Choose(h.Get("Accept-Language"), s.languages...)
	if !ok {
		return nil, apierror.New(http.StatusNotAcceptable, "accept-language allows none of this server's languages: %s", strings.Join(s.languages, ", "))
	}
	return &request{method: head.Method, resource: target, header: h, encoding: encoding, language: language}, nil
}

func (r *request) readBody(object message.Object, limit int64) error {
	body, err := message.ParseBody(object)
	if err == nil && !ignoresBody(r.method) {
		r.body, err = content.Unpack(body, r.header, limit)
	}
	return err
}

// form returns the content of a POST as key-value pairs, or nil if it is none.
func (r *request) form() url.Values {
	if r.method != http.MethodPost || !content.IsText(r.header.Get("Content-Type")) {
		return nil
	}
	// A key and "=" come first, which they do in no JSON.
	if end := bytes.IndexAny(r.body, "=&{[\" \t\r\n"); end < 1 || r.body[end] != '=' {
		return nil
	}
	pairs, err := url.ParseQuery(string(r.body))
	if err != nil {
		return nil
	}
	return pairs
}
