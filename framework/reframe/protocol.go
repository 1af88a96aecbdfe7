package reframe

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
	"github.com/cratewire/cratewire/framing"
)

// methodError is a handler's error, which is sent in place of a result.
type methodError struct{ error }

func (e methodError) Unwrap() error { return e.error }

// errorEncoding sends every error as an ordinary message.
type errorEncoding struct{}

// Format is DAG-JSON where no type was agreed on.
func (errorEncoding) Format(selected framing.Format) framing.Format {
	if selected.Codec == nil {
		return framing.Format{MediaType: MediaTypeJSON, Codec: rpc.JSONCodec("", "\n")}
	}
	return selected
}

func (errorEncoding) Response(reported *apierror.Error, err error) errorbody.Response {
	response := errorbody.Response{Error: reported, Status: reported.Status, Body: rpc.ErrorMessage(reported)}
	if _, ok := errors.AsType[methodError](err); ok {
		response.Status = http.StatusOK
	}
	return response
}

func (errorEncoding) AppendItem(dst []byte, format framing.Format, reported *apierror.Error) ([]byte, error) {
	return format.AppendValue(dst, format.Codec.Append, rpc.ErrorMessage(reported))
}

// digestTags lets caches store the answers to GET, each under the ETag of its bytes.
type digestTags struct{}

func (digestTags) TagValue(header http.Header, mediaType string, body []byte) {
	digest := sha256.New()
	digest.Write([]byte(mediaType + "\n"))
	digest.Write(body)
	header.Set("Etag", `"`+base64.RawURLEncoding.EncodeToString(digest.Sum(nil)[:18])+`"`)
}
