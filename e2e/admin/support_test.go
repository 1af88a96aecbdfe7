// Package admin_test shows the admin page to a browser, and the OpenAPI document to
// a validator and a TypeScript generator.
package admin_test

import (
	"context"
	"encoding/json"
	"testing"

	"github.com/go-playground/validator/v10"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/envelope"
)

func echoBody[T any](ctx context.Context, in struct{ Body T }) (T, error) { return in.Body, ctx.Err() }

func returning[T any](value T) func(context.Context, struct{}) (T, error) {
	return func(context.Context, struct{}) (T, error) { return value, nil }
}

func parseJSON(t *testing.T, text string) (value any) {
	t.Helper()
	harness.NoError(t, json.Unmarshal([]byte(text), &value))
	return value
}

// lockedEnvelope has a media type, and is never asked to open or seal.
type lockedEnvelope struct{ envelope.Server }

func (lockedEnvelope) MediaType() string { return "application/x-locked" }

// serveWithValidator is harness.Serve on an Echo that has go-playground's validator.
func serveWithValidator(t *testing.T) *harness.Server {
	s := harness.Serve(t)
	s.Handler.(*echo.Echo).Validator = echoValidator{validator.New()}
	return s
}

type echoValidator struct{ rules *validator.Validate }

func (v echoValidator) Validate(pointer any) error { return v.rules.Struct(pointer) }
