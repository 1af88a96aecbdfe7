// Package call makes one request from JSON text, and prints the answer as text.
package call

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/cratewire/cratewire/envelope"
)

// defaultAccept asks for one value where a route offers that, and else for whatever it has.
const defaultAccept = "application/cbor, application/json;q=0.9, application/cbor-seq;q=0.8, " +
	"application/x-ndjson;q=0.7, text/event-stream;q=0.6, */*;q=0.1"

// Request is what to send.
type Request struct {
	Method, URL string
	// Header may have Accept and Content-Type.
	Header http.Header
	// Body is nil for none. It is JSON text, unless Content-Type is neither CBOR nor JSON.
	Body io.Reader
	// IsSequence sends the body as one even if it has a single value.
	IsSequence bool
	// Envelope is nil for a call that is not signed.
	Envelope envelope.Client
}

// AnswerError is an answer that says the call failed. What it holds has been printed.
type AnswerError struct{ Reason string }

func (f *AnswerError) Error() string { return f.Reason }

// Do sends a request and prints the answer. It follows no redirect, which could take the
// headers elsewhere. Any error but an [*AnswerError] means that there is no whole answer.
func Do(ctx context.Context, request Request, printer *Printer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	outgoing, err := http.NewRequestWithContext(ctx, request.Method, request.URL, nil)
	if err != nil {
		return err
	}
	outgoing.Header = request.Header.Clone()
	outgoing.Header.Set("Accept", cmp.Or(request.Header.Get("Accept"), defaultAccept))
	outgoing.Host = request.Header.Get("Host")
	if request.Body != nil {
		if err := attachBody(outgoing, request, cancel); err != nil {
			return err
		}
	}
	send := sendPlain
	if request.Envelope != nil {
		send = sealer{request.Envelope}.send
	}
	response, err := send(outgoing)
	if err == nil {
		defer response.Body.Close()
		err = printer.print(response)
	}
	if bodyErr, ok := errors.AsType[*bodyError](context.Cause(ctx)); ok {
		return bodyErr // The call was cut off for it.
	}
	return err
}

func sendPlain(request *http.Request) (*http.Response, error) {
	stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := stay.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("%s cannot be called: %w", request.URL.Redacted(), failed.Err)
	}
	return response, err
}

// statusFailure returns nil for a status which says that the call was carried out.
func statusFailure(response *http.Response) error {
	status := fmt.Sprintf("the service answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch code := response.StatusCode; {
	case code >= http.StatusBadRequest:
		return &AnswerError{status}
	case code/100 == 3 && code != http.StatusSeeOther && code != http.StatusNotModified:
		return &AnswerError{status + ": redirects are not followed, and this one leads to " + response.Header.Get("Location")}
	}
	return nil
}
