package jsontp

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/jsontp/internal/content"
	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// reply is a response on its way from HTTP's terms to a message.
type reply struct {
	status int
	// handlerStatus is set where status took its place.
	handlerStatus int
	header        http.Header
	body          []byte
	// encoding is the one that body is to be given, and "" for none.
	encoding string
	// language is "" for the server's first.
	language       string
	allowedMethods []string
}

// errorReply returns a reply of the server's own. It has the framework's form of an
// error, so that a client reads it as it reads those of a route.
func errorReply(apiErr *apierror.Error) *reply {
	// With bad UTF-8 replaced, the body always has a JSON form.
	body, _ := json.Marshal(errorbody.Of(apiErr), jsontext.AllowInvalidUTF8(true))
	r := &reply{status: apiErr.Status, header: http.Header{"Content-Type": {mediaTypeJSON}}, body: body}
	if r.status == http.StatusMethodNotAllowed {
		r.allow(methods())
	}
	return r
}

func (r *reply) allow(methods []string) {
	r.allowedMethods = methods
	r.header.Set("Allow", strings.Join(methods, ", "))
}

// redirects reports whether r, the answer for the path from, sends its client to the path to.
func (r *reply) redirects(from, to string) bool {
	if r.status != http.StatusMovedPermanently && r.status != http.StatusTemporaryRedirect && r.status != http.StatusPermanentRedirect {
		return false
	}
	base, err := url.ParseRequestURI(from)
	if err != nil {
		return false
	}
	location, err := base.Parse(r.header.Get("Location"))
	wanted, _ := url.PathUnescape(to) // The resource was checked.
	return err == nil && location.Host == "" && location.Path == wanted
}

func (r *reply) message(resource, defaultLanguage string, keepAlive bool) *message.Response {
	r.header.Set("Date", time.Now().UTC().Format(http.TimeFormat))
	r.header.Set("Language", cmp.Or(r.language, defaultLanguage))
	formal := http.StatusText(r.status)
	response := &message.Response{
		Status:   message.Status{Code: r.status, FormalMessage: formal, HumanMessage: cmp.Or(r.explanation(), formal), HTTPCode: r.handlerStatus},
		Resource: resource,
		Headers:  header.EncodeResponse(r.header, keepAlive),
	}
	if r.status != http.StatusContinue {
		encoding := cmp.Or(r.encoding, content.Identity)
		response.Body = content.Pack(content.Compress(r.body, encoding), encoding, r.header.Get("Content-Type"))
		response.Body.AllowedMethods = r.allowedMethods
	}
	return response
}

// maxExplainedBytes is the longest error body that is searched for a message.
const maxExplainedBytes = 8 << 10

// explanation returns what the body of an error says in words, or "".
func (r *reply) explanation() string {
	if r.status < http.StatusBadRequest || len(r.body) > maxExplainedBytes {
		return ""
	}
	if content.MediaType(r.header.Get("Content-Type")) == "text/plain" {
		line, _, _ := strings.Cut(string(r.body), "\n")
		return strings.TrimSpace(line)
	}
	var body struct {
		Message string `json:"message"`
	}
	_ = json.Unmarshal(r.body, &body) // Any other body explains nothing.
	return body.Message
}
