package jsontp

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/content"
	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
)

// preferRepresentation, as the header Prefer of RFC 7240, keeps the content of
// the answer to a DELETE, which jsontp's 204 has no place for.
const preferRepresentation = "return=representation"

// adapt turns the handler's answer to req into the one that jsontp asks for.
func (r *reply) adapt(req *request, limit int64) (*reply, error) {
	if err := r.inflate(limit); err != nil {
		return nil, err
	}
	r.encoding = req.encoding
	r.language = req.language
	if named := r.header.Get("Content-Language"); named != "" {
		language, ok := header.Language(named)
		if !ok {
			return nil, fmt.Errorf("its Content-Language, %q, has no ISO 639-1 code and country", named)
		}
		r.language = language
	}
	// A GET changed nothing, so it is not too late to refuse it. But a sealed
	// response is not what its headers seem to say, and must stay as it is.
	if req.method == http.MethodGet && r.status == http.StatusOK && req.header.Get(envelope.Header) == "" {
		if err := r.applyConditions(req.header); err != nil {
			return nil, err
		}
	}
	r.replaceStatus(r.specStatus(req))
	if req.method == http.MethodOptions && r.status == http.StatusOK || r.status == http.StatusMethodNotAllowed {
		r.listMethods()
	}
	return r, nil
}

// inflate undoes an encoding of the handler's, which the peer may not accept.
func (r *reply) inflate(limit int64) error {
	encoding := r.header.Get("Content-Encoding")
	if !content.IsEncoding(encoding) {
		return nil
	}
	body, err := content.Inflate(r.body, encoding, limit)
	if err != nil {
		return apierror.Internal(err)
	}
	r.body = body
	r.header.Del("Content-Encoding")
	return nil
}

// applyConditions does for a handler what the spec asks and HTTP leaves optional.
func (r *reply) applyConditions(asked http.Header) error {
	mediaType := content.MediaType(r.header.Get("Content-Type"))
	if mediaType != "" && !header.Accepts(asked.Get("Accept"), mediaType) {
		return apierror.New(http.StatusUnsupportedMediaType, "accept does not allow %s, the type of this resource", mediaType)
	}
	modified, err := http.ParseTime(r.header.Get("Last-Modified"))
	if err != nil {
		return nil //nolint:nilerr // Without a date, no condition applies.
	}
	// As in HTTP, a condition on the entity tag takes the place of one on the date.
	if since, err := http.ParseTime(asked.Get("If-Unmodified-Since")); err == nil && asked.Get("If-Match") == "" && modified.After(since) {
		return apierror.PreconditionFailed("the resource was modified after the date in if-unmodified-since")
	}
	if since, err := http.ParseTime(asked.Get("If-Modified-Since")); err == nil && asked.Get("If-None-Match") == "" && !modified.After(since) {
		r.status = http.StatusNotModified
		r.dropContent()
	}
	return nil
}

// specStatus returns the status that jsontp has for the handler's.
func (r *reply) specStatus(req *request) int {
	has := func(name string) bool { return req.header.Get(name) != "" }
	done := r.status == http.StatusOK || r.status == http.StatusNoContent
	missing := r.status == http.StatusNotFound || r.status == http.StatusGone
	switch {
	case req.method == http.MethodPut && done:
		return http.StatusCreated
	case req.method == http.MethodDelete && done && !slices.Contains(splitList(req.header.Values("Prefer")), preferRepresentation):
		return http.StatusNoContent
	case req.method == http.MethodOptions && (done || r.status == http.StatusMethodNotAllowed):
		return http.StatusOK
	case r.status == http.StatusNotAcceptable && (has("Accept") || !has("Accept-Language")):
		return http.StatusUnsupportedMediaType
	case missing && (has("If-Modified-Since") || has("If-Unmodified-Since")):
		return http.StatusPreconditionFailed
	case http.StatusText(r.status) == "":
		return r.status / 100 * 100 // It has no formal message.
	}
	return r.status
}

func (r *reply) replaceStatus(status int) {
	switch {
	case status == r.status:
	case status == http.StatusNoContent, r.status == http.StatusMethodNotAllowed:
		// The content does not fit the new status, and without it the old one is untrue.
		r.dropContent()
	default:
		r.handlerStatus = r.status
	}
	r.status = status
}

func (r *reply) dropContent() {
	r.body = nil
	r.header.Del("Content-Type")
}

// listMethods gives those of the handler's Allow header that work over jsontp.
func (r *reply) listMethods() {
	named := splitList(r.header.Values("Allow"))
	if len(named) == 0 && r.status == http.StatusMethodNotAllowed {
		return
	}
	r.allow(slices.DeleteFunc(methods(), func(method string) bool {
		return len(named) > 0 && method != http.MethodOptions && !slices.Contains(named, method)
	}))
}
