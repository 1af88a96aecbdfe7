//go:build soak

package cstackgo_test

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestSoakEveryPublicSchemaRegistersWithTheStore(t *testing.T) {
	schemas := map[string]string{}
	for _, path := range publicSchemas(t) {
		schemas[strings.TrimSuffix(filepath.Base(path), ".cstack")] = read(t, path)
	}
	registerStores(t, schemas)
}
