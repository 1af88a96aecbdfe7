package client

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

var (
	// ErrNotModified is the answer 304 to a conditional request.
	ErrNotModified = errors.New("not modified")

	// ErrUnverified is the answer to a sealed call that is not sealed for it.
	// What it says could come from anyone on the way, so it appears in the error's
	// text but cannot be reached as an apierror.
	ErrUnverified = errors.New("the response is not verified")
)

const (
	maxErrorBytes  = 1 << 20
	keptBodyBytes  = 1 << 10
	shownBodyBytes = 200
)

// ResponseError is a response that is neither a result nor an error in the
// service's form, such as a proxy's page.
type ResponseError struct {
	Status      int
	ContentType string
	// Body is the first KiB at most.
	Body []byte
	// Location is the target of a redirect that was not followed, without its user,
	// password and query. It may be relative, and is empty for any other response.
	Location string
}

// Error returns the status, and a redirect's target or else the type and the start of the body.
func (e *ResponseError) Error() string {
	if e.Location != "" {
		return fmt.Sprintf("the redirect %d %s to %.*q was not followed: call the service at its new address", e.Status, http.StatusText(e.Status), keptBodyBytes, e.Location)
	}
	return fmt.Sprintf("unexpected response %d %s of type %q: %.*q", e.Status, http.StatusText(e.Status), e.ContentType, shownBodyBytes, e.Body)
}

func unexpected(response *http.Response, body []byte) *ResponseError {
	return &ResponseError{
		Status:      response.StatusCode,
		ContentType: response.Header.Get("Content-Type"),
		Body:        body[:min(len(body), keptBodyBytes)],
		Location:    redirectTarget(response),
	}
}

func unexpectedUnread(response *http.Response) *ResponseError {
	body, _ := io.ReadAll(io.LimitReader(response.Body, keptBodyBytes))
	return unexpected(response, body)
}

// failure returns the error that a response with no status of success means.
func (c *call) failure(response *http.Response) error {
	if response.StatusCode == http.StatusNotModified {
		return ErrNotModified
	}
	format, options, known := c.formatOf(response)
	if !known || response.StatusCode < http.StatusBadRequest {
		return unexpectedUnread(response)
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxErrorBytes))
	value := body
	if format.Framing == framing.Events {
		value, _ = framing.NewReader(format, bytes.NewReader(body), maxErrorBytes).Next()
	}
	decodeError := c.config.Protocol.DecodeError
	switch {
	case decodeError != nil:
	case format.MediaType == errorbody.MediaTypeProblem:
		decodeError = decodeProblem
	default:
		decodeError = decodeAPIError
	}
	codec := format.Codec
	if err := decodeError(response.StatusCode, func(target any) error { return codec.Decode(value, target, options) }); err != nil {
		return err
	}
	return unexpected(response, body)
}

// decodeProblem knows only our own, which have a code.
func decodeProblem(status int, decode func(target any) error) error {
	var problem errorbody.Problem
	if decode(&problem) == nil {
		if reported := problem.Body().AsError(status); reported != nil {
			errorbody.AttachData(reported, decode)
			return reported
		}
	}
	return nil
}

func decodeAPIError(status int, decode func(target any) error) error {
	var body errorbody.Body
	if decode(&body) == nil {
		if reported := body.AsError(status); reported != nil {
			errorbody.AttachData(reported, decode)
			return reported
		}
	}
	return nil
}
