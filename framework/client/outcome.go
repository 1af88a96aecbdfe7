package client

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
)

// outcome is what happened on the wire in one attempt. An error alone does not say: a cut
// body reaches the caller as a codec's error, and a protocol may have errors of its own.
type outcome struct {
	// status and header are those of the last response, if there was one.
	status int
	header http.Header
	// lostConnection is set by net/http's goroutines too.
	lostConnection atomic.Bool
}

// record notes what http.Client.Do returned, and goes on to watch the body.
func (o *outcome) record(response *http.Response, err error) {
	switch {
	case err == nil:
		o.status = response.StatusCode
		o.header = response.Header
		response.Body = watchedBody{ReadCloser: response.Body, outcome: o}
	case response == nil && !isLasting(err): // With a response, a redirect was refused.
		o.lostConnection.Store(true)
	}
}

type watchedBody struct {
	io.ReadCloser
	outcome *outcome
}

func (b watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil && err != io.EOF {
		b.outcome.lostConnection.Store(true)
	}
	return n, err
}

// watchResending notices where net/http sends a request again by itself, as it does when
// a reused connection breaks. A server refuses the second copy of a seal.
func (o *outcome) watchResending(request *http.Request) *http.Request {
	var wasSent atomic.Bool
	return request.WithContext(httptrace.WithClientTrace(request.Context(), &httptrace.ClientTrace{WroteHeaders: func() {
		if wasSent.Swap(true) {
			o.lostConnection.Store(true)
		}
	}}))
}

// isLasting reports whether a failure to connect would be the same the next time.
func isLasting(err error) bool {
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return lookup.IsNotFound
	}
	// This is how crypto/tls reports the peer's alert, as for a missing client certificate.
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "remote error" {
		return true
	}
	_, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, isNotTLS := errors.AsType[tls.RecordHeaderError](err)
	return isUntrusted || isNotTLS || errors.Is(err, http.ErrSchemeMismatch)
}

// isTemporary reports whether another attempt could end in something else than err.
func (o *outcome) isTemporary(err error) bool {
	if o.lostConnection.Load() {
		return true
	}
	status := o.status
	if item, ok := errors.AsType[*apierror.Error](err); ok && status/100 == 2 {
		status = item.Status // A stream began with its error.
	}
	switch status {
	case http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	case http.StatusConflict:
		return o.header.Get("Retry-After") != ""
	}
	return false
}

// retryAfter returns the wait that the response asks for, or zero.
func (o *outcome) retryAfter() time.Duration {
	const longest = 100 * 365 * 24 * time.Hour // Adding to it cannot overflow.
	text := o.header.Get("Retry-After")
	// A number out of range is read as the highest.
	if seconds, err := strconv.ParseUint(text, 10, 31); !errors.Is(err, strconv.ErrSyntax) {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	// The server's clock may differ from ours.
	now, err := http.ParseTime(o.header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(date.Sub(now), 0), longest)
}
