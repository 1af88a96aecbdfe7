package validation_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

type Order struct {
	Email    string `json:"email" validate:"required,email"`
	Currency string `json:"currency" default:"EUR" validate:"oneof=EUR USD"`
	Lines    []Line `json:"lines" validate:"min=1"`
}

type Line struct {
	SKU      string `json:"sku" validate:"required,sku"`
	Discount int    `json:"discount" required:"true" validate:"gte=0,lte=100"`
}

func ExampleFromTags() {
	e := echo.New()
	api := framework.New(e, validation.FromTags(
		validation.WithRule("sku", "must start with AB-", func(sku string) bool { return strings.HasPrefix(sku, "AB-") }),
	))
	framework.Handle(api, "POST /orders", func(_ context.Context, in struct{ Body Order }) (Order, error) {
		return in.Body, nil
	})

	for _, body := range []string{
		`{"email":"a@example.com","lines":[{"sku":"AB-1","discount":0}]}`,
		`{"email":"a@example.com","lines":[{"sku":"AB-1"}]}`,
		`{"email":"a","lines":[{"sku":"1","discount":0}]}`,
	} {
		request := httptest.NewRequest(http.MethodPost, "/orders", strings.NewReader(body))
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Accept", "application/json")
		response := httptest.NewRecorder()
		e.ServeHTTP(response, request)
		fmt.Println(response.Code, response.Body)
	}
	// Output:
	// 200 {"email":"a@example.com","currency":"EUR","lines":[{"sku":"AB-1","discount":0}]}
	// 400 {"code":"CODEC_ERROR","message":"field 'lines[0].discount' is required","details":[{"field":"lines[0].discount","message":"is required"}]}
	// 422 {"code":"VALIDATION_ERROR","message":"field 'email' must be an email address (and 1 more)","details":[{"field":"email","message":"must be an email address"},{"field":"lines[0].sku","message":"must start with AB-"}]}
}
