package jsontp

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net/http"
	"net/url"
	"runtime/debug"
	"strconv"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// answer returns the reply to a message, and the resource that it is to name.
func (c *serverConn) answer(object message.Object) (*reply, string) {
	continued := c.continued
	c.continued = false
	head, body, err := message.ParseRequest(object)
	var answer *reply
	if err == nil {
		answer, err = c.dispatch(head, body, continued)
	}
	if err == nil {
		return answer, head.Resource
	}
	apiErr, ok := errors.AsType[*apierror.Error](err)
	if !ok {
		apiErr = apierror.Internal(err)
	}
	if apiErr.Cause != nil {
		c.logger.Error("jsontp: cannot send the handler's response", "method", head.Method, "resource", head.Resource, "error", apiErr.Cause)
	}
	return errorReply(apiErr), head.Resource
}

func (c *serverConn) dispatch(head message.Request, body message.Object, continued bool) (*reply, error) {
	r, err := c.checkHead(head)
	if err != nil {
		return nil, err
	}
	// The full request that follows a 100 Continue may repeat the header.
	if r.header.Get("Expect") == header.Continue && (!continued || len(body) == 0) {
		c.continued = true
		return &reply{status: http.StatusContinue, header: http.Header{}, language: r.language}, nil
	}
	if err := r.readBody(body, c.maxRequestBytes); err != nil {
		return nil, err
	}

	target := r.resource
	trimmed := false
	if !c.server.KeepTrailingSlash {
		target, trimmed = target.withoutTrailingSlash()
	}
	answer, err := c.run(r, target)
	if err == nil && trimmed && answer.redirects(target.path, r.resource.path) {
		// The handler wants the slash, as a file server does. The peer could never
		// follow that redirect, since its slash would be taken away again.
		answer, err = c.run(r, r.resource)
	}
	if err != nil {
		return nil, err
	}
	return answer.adapt(r, c.maxResponseBytes)
}

// run has the handler answer r as a request for target.
func (c *serverConn) run(r *request, target resource) (*reply, error) {
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	httpRequest, err := c.httpRequest(ctx, r, target)
	if err != nil {
		return nil, err
	}
	defer c.watchPeer(cancel)()
	recorder := &recorder{header: http.Header{}, limit: c.maxResponseBytes, cancel: cancel}
	return recorder.result(c.callHandler(recorder, httpRequest))
}

// callHandler reports whether the handler returned, as against panicked.
func (c *serverConn) callHandler(w http.ResponseWriter, r *http.Request) (returned bool) {
	defer func() {
		if r.MultipartForm != nil {
			_ = r.MultipartForm.RemoveAll() // As in net/http, there is nobody to tell.
		}
		value := recover()
		if err, _ := value.(error); value != nil && !errors.Is(err, http.ErrAbortHandler) {
			c.logger.ErrorContext(r.Context(), "jsontp: the handler panicked", "method", r.Method, "resource", r.RequestURI, "panic", value, "stack", string(debug.Stack()))
		}
	}()
	c.server.Handler.ServeHTTP(w, r)
	return true
}

// httpRequest returns r as net/http's server would have read it.
func (c *serverConn) httpRequest(ctx context.Context, r *request, target resource) (*http.Request, error) {
	uri := target.path + target.query
	parsed, err := url.ParseRequestURI(uri)
	if err != nil {
		return nil, badResource(uri)
	}
	httpRequest := &http.Request{
		Method:     r.method,
		URL:        parsed,
		RequestURI: uri,
		Host:       cmp.Or(target.host, r.header.Get("Host"), c.socket.LocalAddr().String()),
		RemoteAddr: c.socket.RemoteAddr().String(),
		Proto:      proto,
		ProtoMajor: 1,
		ProtoMinor: 1,
		Header:     r.header.Clone(),
		PostForm:   r.form(),
	}
	for _, handled := range []string{"Accept-Encoding", "Expect", "Host"} {
		httpRequest.Header.Del(handled)
	}
	setDefault(httpRequest.Header, "Accept", defaultAccept)
	if httpRequest.PostForm != nil {
		setDefault(httpRequest.Header, "Content-Type", mediaTypeForm)
	}
	httpRequest.Body, httpRequest.ContentLength = httpBody(r.body, httpRequest.Header)
	if secured, ok := c.socket.Conn.(*tls.Conn); ok {
		httpRequest.TLS = new(secured.ConnectionState())
	}
	return httpRequest.WithContext(ctx), nil
}

// proto is the Proto of requests and responses. Their version numbers are those
// of HTTP/1.1, whose meaning they have.
const proto = "jsontp/1.0"

// httpBody returns data as a body with its length, and describes it in h.
func httpBody(data []byte, h http.Header) (io.ReadCloser, int64) {
	if len(data) == 0 {
		return http.NoBody, 0
	}
	setDefault(h, "Content-Type", mediaTypeJSON)
	h.Set("Content-Length", strconv.Itoa(len(data)))
	return io.NopCloser(bytes.NewReader(data)), int64(len(data))
}

func setDefault(h http.Header, name, value string) {
	if h.Get(name) == "" {
		h.Set(name, value)
	}
}
