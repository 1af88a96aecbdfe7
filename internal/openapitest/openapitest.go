// Package openapitest holds an OpenAPI document to tools that are not ours.
package openapitest

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/pb33f/libopenapi"
	validator "github.com/pb33f/libopenapi-validator"
	"github.com/pb33f/libopenapi-validator/config"
	faults "github.com/pb33f/libopenapi-validator/errors"

	"github.com/cratewire/cratewire/internal/testenv"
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
func (d *Document) CheckResponse(response *http.Response) error {
	return join(d.validator.ValidateHttpResponse(response.Request, response))
}

func join(valid bool, found []*faults.ValidationError) error {
	if valid {
		return nil
	}
	errs := []error{errors.New("not valid")}
	for _, fault := range found {
		errs = append(errs, fmt.Errorf("%s: %s: %v", fault.Message, fault.Reason, fault.SchemaValidationErrors))
	}
	return errors.Join(errs...)
}

// TypeScript returns the types that npm's openapi-typescript makes of the document.
func (d *Document) TypeScript(tb testing.TB) string {
	tb.Helper()
	var complaints strings.Builder
	command := testenv.Node(tb, "node_modules/openapi-typescript/bin/cli.js")
	command.Stdin, command.Stderr = bytes.NewReader(d.text), &complaints
	types, err := command.Output()
	if err != nil {
		tb.Fatalf("openapi-typescript: %v\n%s", err, &complaints)
	}
	return string(types)
}
