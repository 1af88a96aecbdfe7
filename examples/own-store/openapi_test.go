package main

import (
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/own-store/shelf"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

func TestMain(m *testing.M) {
	api := framework.New(echo.New())
	shelf.Register(api, shelf.Service{Books: store{}, Procedures: store{}})
	openapicheck.Main(m, func() ([]byte, error) { return admin.OpenAPI(api) })
}
