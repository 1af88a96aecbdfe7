//go:build soak

package cstackgo_test

import "testing"

func TestSoakEveryPublicSchemaRegistersWithTheStore(t *testing.T) {
	registerStores(t, publicRESTSchemas(t))
}
