// Package catalog_test runs the built program of examples/catalog-service.
package catalog_test

import (
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	harness.Main(m)
}
