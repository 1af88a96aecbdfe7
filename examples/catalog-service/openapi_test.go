package main_test

import (
	"context"
	"encoding/json"
	"testing"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

func TestMain(m *testing.M) {
	openapicheck.Main(m, func() ([]byte, error) {
		ctx := context.Background()
		url, stop := serveCatalog(ctx)
		defer stop()
		operator, err := client.New(url, client.WithHeader("Authorization", "Bearer "+token))
		check(err)
		return client.Call[json.RawMessage](ctx, operator, "GET /_admin/openapi.json", struct{}{})
	})
}
