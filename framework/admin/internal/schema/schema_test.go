package schema_test

import (
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/internal/shape"
)

func TestAStructWithCBORTagsHasItsJSONForm(t *testing.T) {
	var set schema.Set
	got := set.Of(shape.For[struct {
		_     struct{} `cbor:",toarray"`
		Name  string   `json:"name" cbor:"n"`
		Note  string   `json:"note" cbor:"-"`
		Extra int      `json:"-" cbor:"e"`
	}](), schema.Response)
	if got.Type != "object" || !slices.Equal(got.PropertyOrder, []string{"name", "note"}) {
		t.Errorf("got the type %q with %v", got.Type, got.PropertyOrder)
	}
}
