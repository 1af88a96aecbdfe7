package conjure_test

import (
	"context"
	"errors"
	"fmt"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
)

// Package testapi is generated from an IR with the service Kinds, whose method
// HeaderToken returns conjure.Token(ctx).
func Example() {
	e := echo.New()
	testapi.RegisterKinds(framework.New(e), mirror{})
	server := httptest.NewServer(e)
	defer server.Close()

	for _, options := range [][]client.Option{{conjure.WithToken("s3cret")}, nil} {
		kinds, err := testapi.NewKindsClient(server.URL, options...)
		if err != nil {
			panic(err)
		}
		token, err := kinds.HeaderToken(context.Background(), nil)
		if reported, ok := errors.AsType[*conjure.Error](err); ok {
			fmt.Println(reported.Code, reported.Parameters["message"])
		} else {
			fmt.Println(token, string(token), err)
		}
	}
	// Output:
	// [redacted] s3cret <nil>
	// PERMISSION_DENIED this endpoint needs the header "Authorization: Bearer TOKEN"
}
