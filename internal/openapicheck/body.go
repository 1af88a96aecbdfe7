package openapicheck

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/fxamacker/cbor/v2"
)

// body is the content of one response, with what the document says of it.
type body struct {
	document  *Document
	media     media
	errorItem json.RawMessage

	mediaType string
	data      []byte
	// isCut says that data is only the start. The items that are whole are still checked.
	isCut bool
}

func (b body) check() error {
	switch {
	case b.media.Schema == nil: // raw bytes
		return nil
	case b.mediaType == "application/cbor-seq":
		return b.checkCBORItems()
	case b.mediaType == "application/x-ndjson":
		return b.checkEach("\n", b.checkLine)
	case b.mediaType == "text/event-stream":
		return b.checkEach("\n\n", b.checkEvent)
	case b.isCut:
		return nil
	case strings.HasSuffix(b.mediaType, "json"):
		return b.checkJSON(b.media.Schema, b.data)
	case strings.HasSuffix(b.mediaType, "cbor"):
		var value any
		if err := cborMode.Unmarshal(b.data, &value); err != nil {
			return err
		}
		return b.document.validate(b.media.Schema, asJSON(value))
	}
	return b.document.validate(b.media.Schema, string(b.data))
}

func (b body) checkJSON(schema json.RawMessage, text []byte) error {
	var value any
	if err := json.Unmarshal(text, &value); err != nil {
		return err
	}
	return b.document.validate(schema, value)
}

// checkEach checks the items of a body in which each has the same ending.
func (b body) checkEach(ending string, check func(item []byte) error) error {
	items := bytes.Split(b.data, []byte(ending))
	last := len(items) - 1
	for i, item := range items[:last] {
		if err := check(item); err != nil {
			return fmt.Errorf("item %d: %w", i, err)
		}
	}
	if len(items[last]) > 0 && !b.isCut {
		return errors.New("it ends inside an item")
	}
	return nil
}

func (b body) checkLine(line []byte) error {
	if marked, isError := bytes.CutPrefix(line, []byte(`{"$error":`)); isError {
		return b.checkJSON(b.errorItem, bytes.TrimSuffix(marked, []byte("}")))
	}
	return b.checkJSON(b.media.ItemSchema, line)
}

func (b body) checkEvent(event []byte) error {
	fields := map[string]any{}
	for line := range strings.SplitSeq(string(event), "\n") {
		if name, value, _ := strings.Cut(line, ":"); name != "" { // A comment has no name.
			fields[name] = strings.TrimPrefix(value, " ")
		}
	}
	if fields["data"] == nil {
		return nil // A client makes no event of it.
	}
	if err := b.document.validate(b.media.ItemSchema, fields); err != nil {
		return err
	}
	var item struct {
		Properties struct {
			Data struct{ ContentSchema json.RawMessage }
		}
	}
	if err := json.Unmarshal(b.media.ItemSchema, &item); err != nil {
		return err
	}
	schema := item.Properties.Data.ContentSchema
	if fields["event"] == "error" && b.errorItem != nil {
		schema = b.errorItem
	}
	return b.checkJSON(schema, fmt.Append(nil, fields["data"]))
}

// errorTag marks the item that ends a failed cbor-seq.
const errorTag = 48900

func (b body) checkCBORItems() error {
	for i, rest := 0, b.data; len(rest) > 0; i++ {
		var item any
		var err error
		rest, err = cborMode.UnmarshalFirst(rest, &item)
		if b.isCut && errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		}
		schema := b.media.ItemSchema
		if tag, isTagged := item.(cbor.Tag); isTagged && tag.Number == errorTag {
			schema = b.errorItem
			item = tag.Content
		}
		if err == nil {
			err = b.document.validate(schema, asJSON(item))
		}
		if err != nil {
			return fmt.Errorf("item %d: %w", i, err)
		}
	}
	return nil
}

// The options are constant and valid.
var cborMode, _ = cbor.DecOptions{DefaultMapType: reflect.TypeFor[map[string]any](), MaxArrayElements: 1 << 30}.DecMode()

// asJSON gives a CBOR value the form that schemas describe, in which bytes are base64.
func asJSON(value any) any {
	switch value := value.(type) {
	case []byte:
		return base64.StdEncoding.EncodeToString(value)
	case []any:
		for i, element := range value {
			value[i] = asJSON(element)
		}
	case map[string]any:
		for key, member := range value {
			value[key] = asJSON(member)
		}
	}
	return value
}
