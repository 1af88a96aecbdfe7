package describe_test

import (
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/shape"
	"github.com/cratewire/cratewire/internal/shape/describe"
)

type described struct {
	Name string `json:"name" doc:"From the tag."`
}

func (d described) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"name": {Doc: "From the method.", Required: true}}}
}

func TestFieldDescription(t *testing.T) {
	// The outer struct's Describe is promoted through a nil pointer, and panics.
	field := shape.For[struct{ *described }]().Fields[0]
	if got := describe.Field(field); !got.Required || got.Doc != "From the tag." || !field.BehindPointer() {
		t.Errorf("got %+v, behind a pointer: %v", got, field.BehindPointer())
	}
}
