package schema_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
)

func TestAStructWithCBORTagsHasItsJSONForm(t *testing.T) {
	var set schema.Set
	got := set.Of(reflect.TypeFor[struct {
		_     struct{} `cbor:",toarray"`
		Name  string   `json:"name" cbor:"n"`
		Note  string   `json:"note" cbor:"-"`
		Extra int      `json:"-" cbor:"e"`
	}](), schema.Response)
	if got.Type != "object" || !slices.Equal(got.PropertyOrder, []string{"name", "note"}) {
		t.Errorf("got the type %q with %v", got.Type, got.PropertyOrder)
	}
}
