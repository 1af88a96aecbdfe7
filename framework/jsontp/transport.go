package jsontp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"

	"golang.org/x/net/http/httpguts"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/content"
	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// Transport is an [http.RoundTripper] for URLs such as jsontp://host:port/path.
// The zero value is ready, and safe for concurrent use. It has no timeout of its
// own: give the request a context, or the [http.Client] a Timeout.
//
// Where a [Server] put one of jsontp's statuses in the place of its handler's,
// the response has the handler's, so that callers see what they would over HTTP.
// For that it sends "prefer": "return=representation" with a DELETE. It inflates content,
// removes "Bearer " from Authorization, and honours Expect: 100-continue. It refuses a
// DELETE or OPTIONS with a body, which a server would ignore.
//
// It keeps up to 16 connections per address for 30 seconds, if the server allows. When a
// kept connection ends before a response starts, it repeats a GET or OPTIONS and nothing
// else. A response may lack date, language, resource and status messages, and is held to a
// Server's default limits on nesting, values and headers.
type Transport struct {
	// DialContext opens a connection. The default is plain TCP; for TLS, use
	// that of a [crypto/tls.Dialer].
	DialContext func(ctx context.Context, network, address string) (net.Conn, error)
	// MaxMessageBytes bounds the body of a request, a response message, and its
	// content once inflated. Zero or less means 64 MiB.
	MaxMessageBytes int64

	idle pool
}

// RoundTrip sends a request and returns the response, whose body is in memory. It
// fails for a URL without a port, a message above the limit, or a malformed response.
func (t *Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.roundTrip(request)
	if err == nil {
		return response, nil
	}
	if request.Context().Err() != nil {
		return nil, context.Cause(request.Context())
	}
	return nil, fmt.Errorf("jsontp: %w", err)
}

// CloseIdleConnections closes the connections that are kept for later requests.
func (t *Transport) CloseIdleConnections() { t.idle.closeAll() }

func (t *Transport) limit() int64 {
	if t.MaxMessageBytes <= 0 {
		return 64 << 20
	}
	return t.MaxMessageBytes
}

func (t *Transport) roundTrip(request *http.Request) (*http.Response, error) {
	body, err := readRequestBody(request, t.limit())
	if err != nil {
		return nil, err
	}
	outgoing, err := requestMessage(request, body)
	if err != nil {
		return nil, err
	}
	conn := t.idle.take(request.URL.Host)
	if conn != nil {
		response, err := t.exchange(conn, request, outgoing)
		// The server may have closed it just now. Only a safe request can be repeated.
		if !errors.Is(err, errNoResponse) || outgoing.Method != http.MethodGet && outgoing.Method != http.MethodOptions {
			return response, err
		}
	}
	dial := t.DialContext
	if dial == nil {
		dial = new(net.Dialer).DialContext
	}
	socket, err := dial(request.Context(), "tcp", request.URL.Host)
	if err != nil {
		return nil, err
	}
	return t.exchange(newClientConn(socket, t.limit()), request, outgoing)
}

// exchange uses conn for one request, and then keeps or closes it.
func (t *Transport) exchange(conn *clientConn, request *http.Request, outgoing message.Request) (*http.Response, error) {
	stop := context.AfterFunc(request.Context(), func() { conn.Close() })
	incoming, err := conn.roundTrip(outgoing)
	var response *http.Response
	if err == nil {
		response, err = httpResponse(incoming, request, t.limit())
		err = badResponse(err)
	}
	if stop() && err == nil && !response.Close && !request.Close {
		t.idle.put(request.URL.Host, conn)
	} else {
		conn.Close()
	}
	return response, err
}

// badResponse rewords the error for a malformed response, so that it does not pass
// for one that the server sent.
func badResponse(err error) error {
	if apiErr, ok := errors.AsType[*apierror.Error](err); ok {
		return errors.New("bad response: " + apiErr.Message)
	}
	return err
}

func readRequestBody(request *http.Request, limit int64) ([]byte, error) {
	if request.Body == nil {
		return nil, nil
	}
	closeBody := sync.OnceFunc(func() { request.Body.Close() })
	defer closeBody()
	defer context.AfterFunc(request.Context(), closeBody)()
	body, err := content.ReadOnePast(request.Body, limit)
	switch {
	case int64(len(body)) > limit:
		return nil, fmt.Errorf("the request body is larger than the limit of %d bytes", limit)
	case err != nil:
		return nil, fmt.Errorf("reading the request body: %w", err)
	case request.ContentLength > 0 && request.ContentLength != int64(len(body)):
		return nil, fmt.Errorf("the request has ContentLength %d, but a body of %d bytes", request.ContentLength, len(body))
	}
	return body, request.Context().Err()
}

func requestMessage(request *http.Request, body []byte) (message.Request, error) {
	method := cmp.Or(request.Method, http.MethodGet)
	switch {
	case request.URL.Scheme != scheme || request.URL.Port() == "":
		return message.Request{}, errors.New("the URL must start with jsontp://host:port")
	case len(body) > 0 && ignoresBody(method):
		return message.Request{}, fmt.Errorf("a server would ignore the body of this %s request", method)
	}
	h := make(http.Header, len(request.Header))
	for name, lines := range request.Header {
		name = http.CanonicalHeaderKey(name)
		h[name] = append(h[name], lines...)
	}
	if method == http.MethodDelete {
		setDefault(h, "Prefer", preferRepresentation)
	}
	encoding := content.Identity
	if named := strings.Join(h.Values("Content-Encoding"), ","); content.IsEncoding(named) {
		encoding = named
		h.Del("Content-Encoding")
	}
	headers, err := header.EncodeRequest(h)
	return message.Request{
		Resource: scheme + "://" + cmp.Or(request.Host, request.URL.Host) + request.URL.RequestURI(),
		Method:   method,
		Headers:  headers,
		Body:     content.Pack(body, encoding, h.Get("Content-Type")),
	}, err
}

func httpResponse(incoming message.Response, request *http.Request, limit int64) (*http.Response, error) {
	h, err := header.DecodeResponse(incoming.Headers)
	if err != nil {
		return nil, err
	}
	body, err := content.Unpack(incoming.Body, h, limit)
	if err != nil {
		return nil, err
	}
	status := incoming.Status.Code
	if original := incoming.Status.HTTPCode; original >= http.StatusOK && original <= 599 {
		status = original
	}
	response := &http.Response{
		Status:       strings.TrimSpace(fmt.Sprintf("%d %s", status, http.StatusText(status))),
		StatusCode:   status,
		Proto:        proto,
		ProtoMajor:   1,
		ProtoMinor:   1,
		Header:       h,
		Close:        h.Get("Connection") != header.KeepAlive,
		Uncompressed: len(body) > 0 && *incoming.Body.Encoding != content.Identity,
		Request:      request,
	}
	h.Del("Connection")
	if allowed := strings.Join(incoming.Body.AllowedMethods, ", "); allowed != "" && httpguts.ValidHeaderFieldValue(allowed) {
		setDefault(h, "Allow", allowed)
	}
	response.Body, response.ContentLength = httpBody(body, h)
	return response, nil
}
