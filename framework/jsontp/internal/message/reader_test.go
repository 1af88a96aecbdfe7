package message_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"testing"
	"testing/iotest"

	"github.com/go-json-experiment/json"
	"github.com/tailscale/hujson"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

const (
	maxBytes = 1000
	maxDepth = 16
)

func readAll(source io.Reader) (messages []message.Object, end error) {
	reader := message.NewReader(source, maxBytes, maxDepth)
	for {
		object, err := reader.Read()
		if err != nil {
			return messages, err
		}
		messages = append(messages, object)
	}
}

// parseWhole is what the libraries make of text, given that it is one message.
func parseWhole(text []byte) (object message.Object, ok bool) {
	standard, err := hujson.Standardize(bytes.Clone(text))
	ok = err == nil && json.Unmarshal(standard, &object) == nil && object != nil
	return object, ok
}

// FuzzReader checks that how a stream is split makes no difference, that every
// error is a 4xx, and that messages end where a parser of whole texts ends them.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{
		`{"jsontp":"1.0","type":"request","resource":"/","method":"GET","headers":{},"body":{"content":"","encoding":"identity"}}`,
		"// {\n{\"a\": [1, -2.5E+3, true, false, null,], /* } **/ \"b\": \"\\\\\\\"}//\",} /**/",
		"\xef\xbb\xbf{}{}\r\n{", `{"a":1,"a":2}`, `{"a":[}`, `{"a":1/**/}`, `{/*/}*/}`, `[[[[`, "{\"\xff\":0}",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		messages, end := readAll(bytes.NewReader(text))
		trickled, trickledEnd := readAll(iotest.OneByteReader(bytes.NewReader(text)))
		if !reflect.DeepEqual(messages, trickled) || end.Error() != trickledEnd.Error() {
			t.Fatalf("at once: %v, %v; by the byte: %v, %v", messages, end, trickled, trickledEnd)
		}
		if code := apierror.CodeOf(end); !errors.Is(end, io.EOF) && code != apierror.CodeBadRequest && code != apierror.CodePayloadTooLarge {
			t.Fatalf("the stream ended with %v", end)
		}
		if len(text) > maxBytes || bytes.Count(text, []byte("{"))+bytes.Count(text, []byte("[")) > maxDepth {
			return
		}
		if want, ok := parseWhole(text); ok {
			if twice, end := readAll(bytes.NewReader(bytes.Repeat(text, 2))); !reflect.DeepEqual(twice, []message.Object{want, want}) {
				t.Fatalf("got %v, %v; want %v twice", twice, end, want)
			}
		}
	})
}
