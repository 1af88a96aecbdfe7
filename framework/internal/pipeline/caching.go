package pipeline

import (
	"net/http"
	"strings"
	"time"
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

// isUnchanged reports whether the response's validators show the client's copy to
// be current (RFC 9110, section 13.2.2).
func isUnchanged(x *Exchange) bool {
	if !isRead(x) {
		return false
	}
	header := x.writer.Header()
	if tags := x.Request.Header["If-None-Match"]; len(tags) > 0 {
		return matchesWeakly(strings.Join(tags, ","), header.Get("Etag"))
	}
	since := x.Request.Header["If-Modified-Since"]
	if len(since) != 1 {
		return false
	}
	held, heldErr := http.ParseTime(since[0])
	modified, modifiedErr := http.ParseTime(header.Get("Last-Modified"))
	return heldErr == nil && modifiedErr == nil && !modified.After(held)
}

// matchesWeakly reports whether an If-None-Match list holds tag.
func matchesWeakly(list, tag string) bool {
	if strings.TrimSpace(list) == "*" {
		return true
	}
	tag = strings.TrimPrefix(tag, "W/")
	for {
		rest, opens := strings.CutPrefix(strings.TrimPrefix(strings.TrimLeft(list, " \t,"), "W/"), `"`)
		opaque, rest, closes := strings.Cut(rest, `"`)
		if !opens || !closes {
			return false
		}
		if `"`+opaque+`"` == tag {
			return true
		}
		list = rest
	}
}

// adviseProxies asks that a stream be passed on at once, unless it may be stored:
// nginx stores only what it buffers.
func adviseProxies(x *Exchange) {
	header := x.writer.Header()
	if !isStorableSequence(x) {
		header.Set("X-Accel-Buffering", "no")
	} else if header["Last-Modified"] == nil {
		// This comes after the request's conditions, so it never leads to a 304.
		header.Set("Last-Modified", time.Now().UTC().Format(http.TimeFormat))
	}
}

func isStorableSequence(x *Exchange) bool {
	return x.route.config.Protocol.Caching != nil && isRead(x) && !forbidsStoring(x.writer.Header())
}

func forbidsStoring(header http.Header) bool {
	return strings.Contains(header.Get("Cache-Control"), "no-store")
}

// dropSuccessHeaders removes what describes a result, which an error is not.
func dropSuccessHeaders(header http.Header) {
	for _, name := range []string{"Content-Disposition", "Content-Length", "Etag", "Expires", "Last-Modified", "Location"} {
		delete(header, name)
	}
	if !forbidsStoring(header) {
		header.Del("Cache-Control")
	}
}
