package capabilities_test

import (
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
)

func route(name, path string) capabilities.RouteTransportDescriptor {
	return capabilities.RouteTransportDescriptor{
		Name: name, Method: "GET", Path: path,
		Capabilities: capabilities.RouteTransportCapabilities{ResponseTypes: []string{cbor}},
	}
}

func TestRegistryRefusesTheSameShapeAndTheGlobalOneDoesNot(t *testing.T) {
	_, first := capabilities.NewRegistry()
	_, second := capabilities.NewRegistry()
	if err := first(route("byID", "/p/{id}")); err != nil {
		t.Fatal(err)
	}
	err := first(route("bySKU", "/p/{sku}"))
	if err == nil || !strings.Contains(err.Error(), `/p/{sku} ("bySKU")`) || !strings.Contains(err.Error(), `/p/{id} ("byID")`) {
		t.Errorf("the clash is reported as %v", err)
	}
	if err := second(route("later", "/p/{id}")); err != nil {
		t.Fatal(err)
	}
	if got, _ := capabilities.ROUTE_TRANSPORTS.Lookup("GET", "/p/{id}"); got.Name != "later" {
		t.Errorf("the global registry has %q, want the latest", got.Name)
	}
}

func TestRegistryHandsOutCopiesConcurrently(t *testing.T) {
	registry, register := capabilities.NewRegistry()
	var users sync.WaitGroup
	for i := range 8 {
		users.Go(func() {
			given := route("r", "/copies/"+strconv.Itoa(i))
			if err := register(given); err != nil {
				t.Error(err)
			}
			found, _ := registry.Lookup("GET", given.Path)
			for _, held := range append(registry.All(), given, found) {
				held.Capabilities.ResponseTypes[0] = "changed"
			}
		})
	}
	users.Wait()
	for i, got := range registry.All() {
		if got.Path != "/copies/"+strconv.Itoa(i) || got.Capabilities.ResponseTypes[0] != cbor {
			t.Errorf("route %d is %+v", i, got)
		}
	}
}
