// Package content carries the bytes of an HTTP body in the JSON string of a
// jsontp body: as they are where they are text, and otherwise as base64.
package content

import (
	"encoding/base64"
	"mime"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// Pack returns the body that carries data, which is already in the encoding named.
func Pack(data []byte, encoding, contentType string) message.Body {
	if len(data) == 0 {
		return message.Body{Content: new(""), Encoding: new(Identity)}
	}
	if encoding == Identity && IsText(contentType) && asUTF8(contentType) == contentType && utf8.Valid(data) {
		return message.Body{Content: new(string(data)), Encoding: &encoding}
	}
	return message.Body{Content: new(base64.StdEncoding.EncodeToString(data)), Encoding: &encoding, Base64: new(true)}
}

// Unpack returns the bytes that body carries, inflated to at most limit, and
// makes header describe them.
func Unpack(body message.Body, header http.Header, limit int64) ([]byte, error) {
	if body.Content == nil {
		return nil, nil
	}
	encoding := *body.Encoding
	contentType := header.Get("Content-Type")
	if !IsEncoding(encoding) {
		return nil, apierror.New(http.StatusUnsupportedMediaType, "the encoding %.40q is not supported; use %s", encoding, Encodings)
	}
	if header.Get("Content-Encoding") == encoding {
		header.Del("Content-Encoding")
	}
	if *body.Content == "" {
		return nil, nil
	}
	isBase64 := encoding != Identity || !IsText(contentType)
	if body.Base64 != nil {
		isBase64 = *body.Base64
	}
	if !isBase64 {
		if contentType != "" {
			header.Set("Content-Type", asUTF8(contentType))
		}
		return Inflate([]byte(*body.Content), encoding, limit)
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(*body.Content, "=\r\n"))
	switch {
	case err == nil:
		return Inflate(data, encoding, limit)
	case encoding == Identity && body.Base64 == nil:
		return nil, apierror.New(http.StatusUnsupportedMediaType,
			`content of type %.100q is not supported as text: send it as base64, or add "base64": false to the body`, contentType)
	default:
		return nil, apierror.BadRequest("the content must be base64: %v", err)
	}
}

// MediaType returns a Content-Type in lower case and without parameters.
func MediaType(contentType string) string {
	mediaType, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(mediaType))
}

// IsText reports whether content of a type travels as it is. No type means JSON.
func IsText(contentType string) bool {
	kind, subtype, _ := strings.Cut(MediaType(contentType), "/")
	switch subtype[strings.LastIndexByte(subtype, '+')+1:] {
	case "json", "x-ndjson", "xml", "yaml", "javascript", "x-www-form-urlencoded":
		return true
	}
	return kind == "text" || kind == ""
}

// asUTF8 corrects the charset of content that travels as a JSON string, which
// holds characters and not the bytes of any other charset.
func asUTF8(contentType string) string {
	if !strings.Contains(contentType, ";") {
		return contentType
	}
	mediaType, parameters, err := mime.ParseMediaType(contentType)
	if charset := parameters["charset"]; err != nil || charset == "" || strings.EqualFold(charset, "utf-8") {
		return contentType
	}
	parameters["charset"] = "utf-8"
	return mime.FormatMediaType(mediaType, parameters)
}
