package call

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/envelope"
)

// sealer signs a call, and takes only an answer that is signed for it. Both are held in memory.
type sealer struct{ envelope envelope.Client }

func (s sealer) send(request *http.Request) (*http.Response, error) {
	binding, err := s.seal(request)
	if err != nil {
		return nil, err
	}
	response, err := sendPlain(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := readWhole(response.Body)
	if err != nil {
		return nil, err
	}
	if !s.isSealed(response) {
		return nil, unsignedError(response, body)
	}
	isBodiless := request.Method == http.MethodHead ||
		slices.Contains([]int{http.StatusNoContent, http.StatusResetContent, http.StatusNotModified}, response.StatusCode)
	sealed := &envelope.Response{Status: response.StatusCode, Header: response.Header, Body: body, Bodiless: isBodiless}
	if err := s.envelope.Open(request.Context(), binding, sealed); err != nil {
		return nil, fmt.Errorf("the answer's signature is not valid: %w", err)
	}
	opened := *response
	opened.Body = io.NopCloser(bytes.NewReader(sealed.Body))
	return &opened, nil
}

func (s sealer) seal(request *http.Request) (binding []byte, err error) {
	if user := request.URL.User; user != nil && request.Header.Get("Authorization") == "" {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password) // net/http would add it after the seal.
	}
	plain := &envelope.Request{Method: request.Method, Path: request.URL.EscapedPath(), Query: request.URL.RawQuery, Header: request.Header}
	plain.InputHeaders = slices.DeleteFunc(slices.Sorted(maps.Keys(request.Header)), func(name string) bool {
		return name == "Accept" || name == "Content-Type" || name == "Host"
	})
	if request.Body != nil {
		plain.Body, err = io.ReadAll(request.Body)
		if err != nil {
			return nil, err
		}
	}
	binding, err = s.envelope.Seal(request.Context(), plain)
	attachBytes(request, plain.Body)
	return binding, err
}

func (s sealer) isSealed(response *http.Response) bool {
	outer, _, _ := mime.ParseMediaType(s.envelope.MediaType())
	actual, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	return actual == outer || response.Header.Get(envelope.Header) != ""
}

// unsignedError keeps the answer off standard output, since anyone on the way could have written it.
func unsignedError(response *http.Response, body []byte) error {
	if format, known := formatOf(response.Header.Get("Content-Type")); known && isCBOR(format) {
		body, _ = toJSON(nil, body) // What could be read of it is enough.
	}
	reason := fmt.Sprintf("the answer is not signed, and says %d %s: %.300s", response.StatusCode, http.StatusText(response.StatusCode), body)
	if response.StatusCode >= http.StatusBadRequest {
		return &AnswerError{reason}
	}
	return errors.New(reason)
}
