package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cratewire/cratewire/internal/openapicheck"
)

func TestMain(m *testing.M) {
	openapicheck.Main(m, func() ([]byte, error) {
		request := httptest.NewRequest(http.MethodGet, "/_admin/openapi.json", nil)
		request.Header.Set("Authorization", "Bearer token")
		served := httptest.NewRecorder()
		newHandler("token").ServeHTTP(served, request)
		return served.Body.Bytes(), nil
	})
}
