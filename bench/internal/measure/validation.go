package measure

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/results"
	"github.com/cratewire/cratewire/bench/internal/work"
)

// validatedPostLimit is the share of Huma's time that is 1.5 times as fast, rounded down.
const validatedPostLimit = 0.66

type orderFormat struct {
	name, mediaType string
	marshal         func(any) ([]byte, error)
	unmarshal       func([]byte, any) error
}

// probeValidation posts an order with nested lines to Cratewire and to Huma.
func probeValidation(plan Plan) ([]results.Check, error) {
	var checks []results.Check
	for _, format := range []orderFormat{
		{"JSON", "application/json", json.Marshal, json.Unmarshal},
		{"CBOR", "application/cbor", cbor.Marshal, cbor.Unmarshal},
	} {
		var trials []*Trial
		for _, handler := range []http.Handler{contenders.ServeOrders(), contenders.ServeOrdersWithHuma()} {
			trial, err := format.prepare(handler)
			if err != nil {
				return nil, err
			}
			trials = append(trials, trial)
		}
		costs, err := plan.median(trials...)
		if err != nil {
			return nil, err
		}
		checks = append(checks, results.Check{
			Title: "Time of a validated post with ten lines, over Huma's, " + format.name,
			Value: round(costs[0].Nanoseconds / costs[1].Nanoseconds),
			Limit: validatedPostLimit,
		})
	}
	return checks, nil
}

// prepare checks that the server refuses a bad line, and sends a good order back with its default.
func (f orderFormat) prepare(handler http.Handler) (*Trial, error) {
	bad := work.NewOrder()
	bad.Lines[9].Quantity = 1001
	_, _, err := f.post(handler, bad, http.StatusUnprocessableEntity)
	if err != nil {
		return nil, err
	}
	want := work.NewOrder()
	call, answer, err := f.post(handler, want, http.StatusOK)
	if err != nil {
		return nil, err
	}
	want.Currency = "EUR"
	var got work.Order
	if err := f.unmarshal(answer, &got); err != nil {
		return nil, err
	}
	if !reflect.DeepEqual(got, want) {
		return nil, fmt.Errorf("got %+v, want %+v", got, want)
	}
	return inProcess(handler, call)
}

func (f orderFormat) post(handler http.Handler, order work.Order, status int) (call contenders.Call, answer []byte, err error) {
	body, err := f.marshal(order)
	if err != nil {
		return call, nil, err
	}
	header := http.Header{"Accept": {f.mediaType}, "Content-Type": {f.mediaType}}
	call = contenders.Call{Method: http.MethodPost, Path: "/orders", Header: header, Body: body, Status: status}
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, call.Request())
	if response.Code != status {
		return call, nil, fmt.Errorf("an order got %d, not %d: %.200q", response.Code, status, response.Body)
	}
	return call, response.Body.Bytes(), nil
}
