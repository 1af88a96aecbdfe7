package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cratewire/cratewire/internal/openapicheck"
)

// asDocumented fails the test if a response of the gallery differs from its OpenAPI document.
func asDocumented(t *testing.T, gallery http.Handler) http.Handler {
	t.Helper()
	served := httptest.NewRecorder()
	gallery.ServeHTTP(served, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
	checker := openapicheck.New(t, served.Body.Bytes())
	checker.ListsClientErrors = true
	return checker.Handler(gallery)
}
