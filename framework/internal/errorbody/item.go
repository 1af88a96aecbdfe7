package errorbody

import (
	"context"
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Item ends a sequence that failed after its status was sent.
type Item struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// itemCodes are CrateStack's, with one added for 429.
var itemCodes = map[int]string{
	http.StatusBadRequest:          "invalid_argument",
	http.StatusUnauthorized:        "unauthenticated",
	http.StatusForbidden:           "permission_denied",
	http.StatusNotFound:            "not_found",
	http.StatusConflict:            "conflict",
	http.StatusPreconditionFailed:  "failed_precondition",
	http.StatusTooManyRequests:     "resource_exhausted",
	http.StatusInternalServerError: "internal",
	http.StatusServiceUnavailable:  "unavailable",
}

// ErrTimedOut is the cause with which a route's timeout ends the handler's context.
var ErrTimedOut = error(timeoutError{})

type timeoutError struct{}

func (timeoutError) Error() string { return "the route's timeout has passed" }

func (timeoutError) Unwrap() error { return context.DeadlineExceeded }

// timedOutCode is for a route's own timeout. Any other 504 is "internal", as clients expect.
const timedOutCode = "deadline_exceeded"

// ItemOf returns the item that reports err.
func ItemOf(err *apierror.Error) Item {
	code, found := itemCodes[err.Status]
	if !found {
		code = itemCodes[err.Status/100*100]
	}
	if err.Status == http.StatusGatewayTimeout && errors.Is(err, ErrTimedOut) {
		code = timedOutCode
	}
	return Item{code, err.Message}
}

// DecodeItem returns the error that an item reports. decode must stay usable.
func DecodeItem(decode func(target any) error) (*apierror.Error, error) {
	var item Item
	if err := decode(&item); err != nil {
		return nil, err
	}
	var defined struct {
		Status int `json:"status"`
	}
	if decode(&defined) != nil || defined.Status < http.StatusBadRequest || defined.Status > 599 {
		return item.asError(), nil
	}
	reported := &apierror.Error{Status: defined.Status, Code: apierror.Code(item.Code), Message: item.Message}
	AttachData(reported, decode)
	return reported, nil
}

func (i Item) asError() *apierror.Error {
	if status, found := StatusOfItem(i.Code); found {
		return apierror.New(status, "%s", i.Message)
	}
	return apierror.New(http.StatusInternalServerError, "%s: %s", i.Code, i.Message)
}

// StatusOfItem returns the usual status for one of an item's lowercase codes.
func StatusOfItem(code string) (status int, found bool) {
	for status, itemCode := range itemCodes {
		if itemCode == code {
			return status, true
		}
	}
	return http.StatusGatewayTimeout, code == timedOutCode
}
