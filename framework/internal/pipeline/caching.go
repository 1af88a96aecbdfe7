package pipeline

import (
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/internal/conditional"
	"github.com/cratewire/cratewire/framing"
)

// Caching is for a protocol whose answers to GET are meant for HTTP caches. Without
// one, only the handler sets validators, and proxies are told to pass sequences on.
type Caching interface {
	// TagValue sets the validators of a single value, once it is encoded.
	TagValue(header http.Header, mediaType string, body []byte)
}

// isRead reports a GET or HEAD that is about to succeed.
func isRead(x *Exchange) bool {
	return x.status == http.StatusOK && (x.Request.Method == http.MethodGet || x.Request.Method == http.MethodHead)
}

// sendIfConditional answers 304, or returns a 412, if the request's conditions say
// so, and then reports true.
func sendIfConditional(x *Exchange) (done bool, err error) {
	isUnchanged, err := conditional.Evaluate(x.Request.Header, x.writer.Header())
	isUnchanged = isUnchanged && !x.outgrowsTag
	if isUnchanged {
		err = send(x, http.StatusNotModified, nil, nil)
	}
	return isUnchanged || err != nil, err
}

// sendNotModified answers a handler that found the client's copy to be current.
func sendNotModified(x *Exchange) error {
	guardSharedTag(x)
	if err := send(x, http.StatusNotModified, nil, nil); err != nil {
		return fail(x, err)
	}
	return nil
}

// guardSharedTag keeps a response out of caches if user code gave it an ETag, which
// is then that of all the route's types.
//
// A cache that holds one type and is asked for another sends that tag, and takes a 304
// to mean that its copy will do. To withhold the 304 is not enough: a proxy in between,
// such as nginx, makes its own.
func guardSharedTag(x *Exchange) {
	header := x.writer.Header()
	if len(x.route.responseTypes) > 1 && len(header) > 0 && header["Etag"] != nil && conditional.ForbidStoring(header) {
		x.route.warnOnce(x, "the response goes out with no-store in place of its caching headers, since its ETag is the same for several media types: "+
			"offer one type, or use Last-Modified alone")
	}
}

// adviseProxies asks that a stream be passed on at once, unless it may be stored:
// nginx stores only what it buffers.
func adviseProxies(x *Exchange) {
	header := x.writer.Header()
	if !isStorableSequence(x) {
		header.Set("X-Accel-Buffering", "no")
		if x.responseType.Framing == framing.Events && header["Cache-Control"] == nil {
			header.Set("Cache-Control", "no-cache")
		}
	} else if header["Last-Modified"] == nil {
		// This comes after the request's conditions, so it never leads to a 304.
		header.Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
	}
}

func isStorableSequence(x *Exchange) bool {
	return x.route.config.Protocol.Caching != nil && isRead(x) && !conditional.ForbidsStoring(x.writer.Header())
}

// dropSuccessHeaders removes what describes a result, which an error is not.
func dropSuccessHeaders(header http.Header) {
	for _, name := range []string{"Content-Disposition", "Content-Length", "Etag", "Expires", "Last-Modified", "Location"} {
		delete(header, name)
	}
	if !conditional.ForbidsStoring(header) {
		header.Del("Cache-Control")
	}
}
