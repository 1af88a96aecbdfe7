package binding

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
)

// Read sets the status, the headers and the cookies of a result from a response.
func (o *Output) Read(result reflect.Value, response *http.Response) error {
	if o.statusIndex != nil {
		result.FieldByIndex(o.statusIndex).SetInt(int64(response.StatusCode))
	}
	// The lines of a response's header are read as those of a request's are.
	asRequest := &http.Request{Header: response.Header}
	for i := range o.Headers {
		field := &o.Headers[i]
		if err := field.set(result.FieldByIndex(field.index), field.headerTexts(asRequest)); err != nil {
			return fmt.Errorf("the response's header %s %w", field.Name, err)
		}
	}
	if len(o.Cookies) == 0 {
		return nil
	}
	for _, cookie := range response.Cookies() {
		i := slices.IndexFunc(o.Cookies, func(field Cookie) bool { return field.Name == cookie.Name })
		if i >= 0 {
			result.FieldByIndex(o.Cookies[i].index).Set(reflect.ValueOf(cookie))
		}
	}
	return nil
}
