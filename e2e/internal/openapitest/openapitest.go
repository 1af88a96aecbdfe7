// Package openapitest checks an OpenAPI document with tools that are not ours, and
// a running service's responses with package openapicheck.
package openapitest

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/pb33f/libopenapi"
	validator "github.com/pb33f/libopenapi-validator"
	"github.com/pb33f/libopenapi-validator/config"
	validationerrors "github.com/pb33f/libopenapi-validator/errors"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

// Document is one that libopenapi-validator accepts.
type Document struct {
	text      []byte
	validator validator.Validator
}

// Read ends the test unless text is a valid OpenAPI document.
func Read(tb testing.TB, text []byte) *Document {
	tb.Helper()
	parsed, err := libopenapi.NewDocument(text)
	if err != nil {
		tb.Fatal(err)
	}
	checker, errs := validator.NewValidator(parsed, config.WithFormatAssertions())
	if len(errs) > 0 {
		tb.Fatal(errs)
	}
	if err := join(checker.ValidateDocument()); err != nil {
		tb.Fatal(err)
	}
	return &Document{text, checker}
}

// CheckRequest says where a request departs from the document.
func (d *Document) CheckRequest(request *http.Request) error {
	return join(d.validator.ValidateHttpRequestSync(request))
}

// CheckResponse says where a response departs from the document.
func (d *Document) CheckResponse(reply harness.Reply) error {
	response := &http.Response{
		Request:    reply.Request,
		StatusCode: reply.Status,
		Header:     reply.Header,
		Body:       io.NopCloser(strings.NewReader(reply.Body)),
	}
	return join(d.validator.ValidateHttpResponse(reply.Request, response))
}

func join(valid bool, found []*validationerrors.ValidationError) error {
	if valid {
		return nil
	}
	errs := []error{errors.New("not valid")}
	for _, violation := range found {
		errs = append(errs, fmt.Errorf("%s: %s: %v", violation.Message, violation.Reason, violation.SchemaValidationErrors))
	}
	return errors.Join(errs...)
}
