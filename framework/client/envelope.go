package client

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/envelope"
)

// doSealed seals a request, and returns the content of the response that is
// sealed for it.
func (c *call) doSealed(request *http.Request) (*http.Response, error) {
	binding, err := c.seal(request)
	if err != nil {
		return nil, fmt.Errorf("sealing the request: %w", err)
	}
	if c.outcome != nil {
		request = c.outcome.watchResending(request)
	}
	// A seal is good for one URL.
	response, err := c.do(request, func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse })
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if !c.isSealed(response) {
		if response.StatusCode < http.StatusBadRequest && redirectTarget(response) == "" {
			return nil, fmt.Errorf("%w: it is not sealed, and has the status %d", ErrUnverified, response.StatusCode)
		}
		return nil, fmt.Errorf("%w: it is not sealed, and says %d %s", ErrUnverified, response.StatusCode, c.failure(response).Error())
	}
	sealed := &envelope.Response{
		Status: response.StatusCode, Header: response.Header,
		Bodiless: !hasContent(response) || response.StatusCode == http.StatusNotModified,
	}
	sealed.Body, err = c.readWhole(response.Body)
	if err != nil {
		return nil, err
	}
	if err := c.config.Envelope.Open(c.ctx, binding, sealed); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnverified, err)
	}
	opened := *response
	opened.Body, opened.ContentLength = io.NopCloser(bytes.NewReader(sealed.Body)), int64(len(sealed.Body))
	return &opened, nil
}

func (c *call) seal(request *http.Request) (binding []byte, err error) {
	plain := &envelope.Request{
		Method: request.Method, Path: request.URL.EscapedPath(), Query: request.URL.RawQuery, Header: request.Header,
		Body: c.encoded,
	}
	for name := range c.header {
		if name != "Accept" {
			plain.InputHeaders = append(plain.InputHeaders, name)
		}
	}
	slices.Sort(plain.InputHeaders)
	if c.encoded == nil && request.Body != nil {
		defer request.Body.Close()
		plain.Body, err = io.ReadAll(request.Body)
		if err != nil {
			return nil, err
		}
	}
	// net/http would add this header after the seal.
	if user := request.URL.User; user != nil && request.Header.Get("Authorization") == "" {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	binding, err = c.config.Envelope.Seal(c.ctx, plain)
	attachBytes(request, plain.Body)
	return binding, err
}

func (c *call) isSealed(response *http.Response) bool {
	outer, _, _ := strings.Cut(c.config.Envelope.MediaType(), ";")
	actual, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return strings.EqualFold(strings.TrimSpace(actual), strings.TrimSpace(outer)) || response.Header.Get(envelope.Header) != ""
}
