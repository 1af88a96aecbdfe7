package openapicheck

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// generalHeaders belong to HTTP, to every response, or to a whole protocol: Accept to Conjure,
// and Language to jsontp.
var generalHeaders = []string{
	"Accept", "Cache-Control", "Connection", "Content-Encoding", "Content-Length", "Content-Security-Policy", "Content-Type", "Date",
	"Language", "Server", "Transfer-Encoding", "Vary", "X-Accel-Buffering", "X-Content-Type-Options",
}

// responseFor returns the description of a status. "default" only ever describes an error.
func (o *operation) responseFor(status int, listsClientErrors bool) (*response, error) {
	keys := []string{strconv.Itoa(status), strconv.Itoa(status/100) + "XX"}
	isStrayBody := status == http.StatusUnsupportedMediaType && o.RequestBody == nil // The request ignored the document.
	if status >= http.StatusInternalServerError || isStrayBody || status >= http.StatusBadRequest && !listsClientErrors {
		keys = append(keys, "default")
	}
	for _, key := range keys {
		if found := o.Responses[key]; found != nil {
			return found, nil
		}
	}
	return nil, errors.New("the status is not described")
}

func (d *Document) checkHeaders(described *response, got http.Header) error {
	var errs []error
	known := slices.Clone(generalHeaders)
	for name, want := range described.Headers {
		known = append(known, http.CanonicalHeaderKey(name))
		if want.Required && len(got.Values(name)) == 0 {
			errs = append(errs, fmt.Errorf("the header %s is missing", name))
		}
		for _, line := range got.Values(name) {
			if err := d.checkHeaderLine(want.Schema, line); err != nil {
				errs = append(errs, fmt.Errorf("the header %s: %w", name, err))
			}
		}
	}
	for name := range got {
		if !slices.Contains(known, http.CanonicalHeaderKey(name)) {
			errs = append(errs, fmt.Errorf("the header %s is not described", name))
		}
	}
	return errors.Join(errs...)
}

// checkHeaderLine takes each line of a list for one item.
func (d *Document) checkHeaderLine(schema json.RawMessage, line string) error {
	var keywords struct {
		Type, Format string
		Items        json.RawMessage
	}
	if err := json.Unmarshal(schema, &keywords); err != nil {
		return err
	}
	var value any = line
	switch {
	case keywords.Type == "array":
		return d.checkHeaderLine(keywords.Items, line)
	case keywords.Format == "http-date":
		_, err := http.ParseTime(line)
		return err
	case keywords.Type != "string":
		if err := json.Unmarshal([]byte(line), &value); err != nil {
			return fmt.Errorf("%q is no %s", line, keywords.Type)
		}
	}
	return d.validate(schema, value)
}

// mediaFor prefers a type with the same parameters.
func (r *response) mediaFor(contentType string) (media, error) {
	for _, key := range []string{contentType, essence(contentType)} {
		if found, ok := r.Content[key]; ok {
			return found, nil
		}
	}
	return media{}, fmt.Errorf("the type %q is not described", contentType)
}

func essence(contentType string) string {
	mediaType, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(mediaType))
}
