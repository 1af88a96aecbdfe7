package pipeline

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strings"
)

func (x *Exchange) isRead() bool {
	return x.status == http.StatusOK && (x.request.Method == http.MethodGet || x.request.Method == http.MethodHead)
}

// isUnchanged reports whether the validators that the handler set show the
// client's copy to be current (RFC 9110, section 13.2.2).
func (x *Exchange) isUnchanged() bool {
	if !x.isRead() {
		return false
	}
	header := x.writer.Header()
	if tags := x.request.Header["If-None-Match"]; len(tags) > 0 {
		return matchesWeakly(joinedHeader(tags), header.Get("Etag"))
	}
	since := x.request.Header["If-Modified-Since"]
	if len(since) != 1 {
		return false
	}
	held, heldErr := http.ParseTime(since[0])
	modified, modifiedErr := http.ParseTime(header.Get("Last-Modified"))
	return heldErr == nil && modifiedErr == nil && !modified.After(held)
}

func (x *Exchange) isUnchangedByDigest(body []byte) bool {
	if !x.isRead() {
		return false
	}
	digest := sha256.New()
	digest.Write([]byte(x.response.MediaType + "\n"))
	digest.Write(body)
	x.writer.Header().Set("Etag", `"`+base64.RawURLEncoding.EncodeToString(digest.Sum(nil)[:18])+`"`)
	return x.isUnchanged()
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
