package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"reflect"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// Call sends in to the route with this pattern, as in "GET /products/{id}", and returns its
// result.
//
// # Input
//
// In is a struct with the fields that framework.Handle describes. A parameter or a form
// field that is zero and not required is left out; use a pointer to send a zero. A time is
// sent as RFC 3339 at full precision, or as an HTTP date in headers such as
// If-Modified-Since. A cookie field joins the cookies of [WithHeader], and comes before
// those of a cookie jar. The headers that describe the body, such as Content-Length, are
// the client's own.
//
// The call fails rather than send a value that would arrive changed:
//   - a header with white space at either end, or text that is not UTF-8;
//   - an item of a header's list that is empty or has a comma outside quotes;
//   - an item of a list tagged ",comma" that has a comma, or is empty and the only one;
//   - a cookie with a quote, a semicolon, a backslash or anything but printable ASCII.
//
// A Body of type iter.Seq2[T, error] is sent as it is produced, from another goroutine. If
// it yields an error, the request is cut off and the call returns that error. Fields tagged
// form are sent as a form, which is multipart if it has a field for files: see [NewFile].
//
// # Output
//
// A response with no content gives the zero Out. An Out of struct{} drops any content. An
// Out of [io.ReadCloser] is the raw body, which the caller closes. So is an
// [io.ReadSeekCloser], but its Seek fails. A gzipped response is inflated, but as in
// net/http a raw body stays compressed if the caller set Accept-Encoding.
//
// An Out that embeds framework.Response also gets the status, the headers and the cookies.
// A redirect whose status it lists is a result, and is not followed. If its Body is an
// iter.Seq2[T, error], range over that once, or cancel ctx, to free the connection.
func Call[Out, In any](ctx context.Context, c *Client, pattern string, in In, options ...Option) (out Out, err error) {
	call, err := c.newCall(ctx, pattern, reflect.ValueOf(&in).Elem(), shape.For[Out](), options)
	if err != nil {
		return out, err
	}
	var none Out
	isOpen := false
	err = call.retry(func() error {
		response, err := call.send()
		if err != nil {
			return err
		}
		out = none
		isOpen, err = call.read(response, reflect.ValueOf(&out).Elem())
		if !isOpen {
			response.Body.Close()
		}
		return err
	})
	if isOpen {
		return out, nil
	}
	defer call.end()
	if err != nil {
		return none, call.explain(err)
	}
	return out, nil
}

type rawBody struct {
	io.ReadCloser
	call *call
}

func (b rawBody) Close() error {
	defer b.call.end()
	return b.ReadCloser.Close()
}

// Seek lets a client share the result type of a route that answers Range.
func (rawBody) Seek(int64, int) (int64, error) {
	return 0, fmt.Errorf("a response cannot seek: ask for a part with the header Range: %w", errors.ErrUnsupported)
}

func hasContent(response *http.Response) bool {
	isHead := response.Request != nil && response.Request.Method == http.MethodHead
	isEmptyRedirect := response.StatusCode/100 == 3 && response.Header.Get("Content-Type") == ""
	return response.StatusCode != http.StatusNoContent && response.StatusCode != http.StatusResetContent && !isHead && !isEmptyRedirect
}

func (c *call) readResult(response *http.Response, target any) error {
	if !hasContent(response) {
		return nil
	}
	format, options, known := c.formatOf(response)
	_, isDropped := target.(*struct{})
	if format.Framing == framing.Events || !known && (!isDropped || response.Header.Get("Content-Type") != "") {
		return unexpectedUnread(response)
	}
	if err := checkContentEncoding(response); err != nil && !isDropped {
		return err
	}
	body, err := c.readWhole(response.Body)
	if err != nil || isDropped {
		return err
	}
	if failure := failureIn(format, body); failure != nil {
		return failure
	}
	if err := format.Codec.Decode(body, target, options); err != nil {
		return fmt.Errorf("decoding the response: %w; %w", err, unexpected(response, body))
	}
	return nil
}

func (c *call) readWhole(body io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(body, c.config.MaxValueBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading the response: %w", err)
	case int64(len(data)) > c.config.MaxValueBytes:
		return nil, c.tooLarge("the response")
	}
	return data, nil
}

func (c *call) tooLarge(what string) error {
	return fmt.Errorf("%s is larger than the limit of %d bytes: raise it with client.WithMaxValueBytes", what, c.config.MaxValueBytes)
}

// maxResponseDepth is far above a server's limit for requests: what a server may
// send is bounded only for the sake of the stack.
const maxResponseDepth = 1000

// formatOf finds the format that a response really has.
func (c *call) formatOf(response *http.Response) (framing.Format, codecs.DecodeOptions, bool) {
	index, charset, known := c.matcher.ContentType(response.Header.Get("Content-Type"))
	options := codecs.DecodeOptions{MaxDepth: maxResponseDepth, AllowUnknownFields: true, AllowNonFinite: true, Charset: charset}
	if known {
		return c.config.Formats[index], options, true
	}
	// The client reads the types below, but asks for none of them unless it is told to.
	mediaType, parameters, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	options.Charset = strings.ToLower(parameters["charset"])
	var format framing.Format
	switch {
	case mediaType == framing.MediaTypeEventStream:
		format, known = formats.Events(c.config.Formats)
		options.Charset = "" // Events are always UTF-8.
	case mediaType != errorbody.MediaTypeProblem || response.StatusCode >= http.StatusBadRequest:
		format, known = formats.BySuffix(c.config.Formats, mediaType)
	}
	return format, options, known
}
