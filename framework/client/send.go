package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// send returns a response with a status of success, or the error that any other
// means.
func (c *call) send() (*http.Response, error) {
	response, err := c.negotiate()
	if c.rejectsDates(err) && !c.bodyIsSpent {
		maps.Copy(c.header, c.datesAsRFC3339)
		return c.negotiate()
	}
	return response, err
}

// rejectsDates recognizes the error of an older Cratewire server, which reads only
// RFC 3339 in a header. Its handler has not run.
func (c *call) rejectsDates(err error) bool {
	rejected, ok := errors.AsType[*apierror.Error](err)
	return ok && rejected.Status == http.StatusBadRequest && slices.ContainsFunc(rejected.Details, func(detail apierror.Detail) bool {
		return c.datesAsRFC3339[detail.Field] != nil && strings.HasPrefix(detail.Message, "must be an RFC 3339 time")
	})
}

// negotiate sends the request, and after a 415 once more in a type that the server names.
func (c *call) negotiate() (*http.Response, error) {
	format, err := c.requestFormat()
	if err != nil {
		return nil, err
	}
	response, err := c.attempt(format)
	if err != nil {
		return nil, err
	}
	better, found := c.learn(response)
	if found && response.StatusCode == http.StatusUnsupportedMediaType &&
		better.MediaType != format.MediaType && c.body.IsValid() && !c.sends(shape.Reader) && !c.bodyIsSpent {
		_, _ = io.CopyN(io.Discard, response.Body, keptBodyBytes) // So that the connection can be reused.
		response.Body.Close()
		response, err = c.attempt(better)
		if err != nil {
			return nil, err
		}
	}
	if c.config.ResponseHeader != nil {
		*c.config.ResponseHeader = response.Header
	}
	if !c.expected.isResult(response.StatusCode) {
		defer response.Body.Close()
		return nil, c.failure(response)
	}
	return response, nil
}

func (c *call) attempt(format framing.Format) (*http.Response, error) {
	request, err := http.NewRequestWithContext(c.ctx, c.method, c.url, nil)
	if err != nil {
		return nil, err
	}
	request.Header = c.header.Clone()
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	if c.body.IsValid() {
		if format.Codec != nil || request.Header.Get("Content-Type") == "" {
			request.Header.Set("Content-Type", format.MediaType)
		}
		if err := c.attachBody(request, format); err != nil {
			return nil, err
		}
	}
	if c.plan.HasForm() {
		c.attachForm(request)
	}
	if c.config.Envelope != nil {
		return c.doSealed(request)
	}
	return c.do(request, c.checkRedirect)
}

// do sends a request through a copy of the user's client, and inflates all but a raw result.
func (c *call) do(request *http.Request, checkRedirect func(*http.Request, []*http.Request) error) (*http.Response, error) {
	httpClient := *c.config.HTTPClient
	httpClient.CheckRedirect = checkRedirect
	response, err := httpClient.Do(request)
	if c.outcome != nil {
		c.outcome.record(response, err)
	}
	if err == nil {
		if c.expected.body.Kind != shape.Reader || response.StatusCode/100 != 2 || c.config.Envelope != nil {
			inflate(response)
		}
		return response, nil
	}
	// Where checkRedirect failed, net/http quotes the Location with its password.
	if failed, ok := errors.AsType[*url.Error](err); ok && response != nil {
		failed.URL = redirectTarget(response)
	}
	return nil, err
}

// explain names the route in an error. Where the caller's iterator failed, that is
// the error, and not the cancellation that it led to.
func (c *call) explain(err error) error {
	if upload, ok := errors.AsType[uploadError](context.Cause(c.ctx)); ok {
		err = upload
	}
	if transport, ok := err.(*url.Error); ok { //nolint:errorlint // It already names the request.
		return transport
	}
	return fmt.Errorf("%s: %w", c.pattern, err)
}

func (c *call) end() {
	c.cancel(nil)
	if c.raw == nil {
		return
	}
	// net/http closes a body that it is given, but it was given only sections of this one.
	if source, ok := reflect.TypeAssert[io.Closer](c.body); ok {
		source.Close()
	}
}
