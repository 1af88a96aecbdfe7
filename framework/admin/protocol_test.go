package admin_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framing"
)

type union struct {
	Circle *int `json:"circle,omitempty"`
}

func (union) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"type": {Type: "string", Required: true, Enum: []string{"circle"}}}}
}

type jsonNotes struct{ errorbody.Standard }

func (jsonNotes) Format(framing.Format) framing.Format { return framing.Formats(codecs.JSON())[0] }

func (jsonNotes) Response(reported *apierror.Error, _ error) errorbody.Response {
	return errorbody.Response{Error: reported, Status: reported.Status, Body: note{reported.Message}}
}

func TestAnotherProtocol(t *testing.T) {
	s := newService(t)
	framework.Handle(s.API, "POST /shape", returning(union{}), func(c *pipeline.Config) {
		c.MayHaveNoContent = true
		c.Protocol.Errors = jsonNotes{}
	})
	text, err := admin.OpenAPI(s.API)
	must(t, err)
	for path, want := range map[string]string{
		"components schemas Union required":           `["type"]`,
		"components schemas Union properties type":    `{"type":"string","enum":["circle"]}`,
		"paths /shape post responses 204":             `{"description":"No Content"}`,
		"paths /shape post responses 406":             `null`,
		"paths /shape post responses default content": `{"application/json":{"schema":{"$ref":"#/components/schemas/Note"}}}`,
	} {
		got := decoded[any](t, string(text))
		for key := range strings.FieldsSeq(path) {
			object, _ := got.(map[string]any)
			got = object[key]
		}
		if !reflect.DeepEqual(got, decoded[any](t, want)) {
			t.Errorf("%s: got %v, want %s", path, got, want)
		}
	}
}
