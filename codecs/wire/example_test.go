package wire_test

import (
	"fmt"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

const _ = wire.SupportsVersion1

// Note is written as a generator would write it.
type Note struct {
	Title string                 `json:"title"`
	Body  *string                `json:"body"`
	Tags  []string               `json:"tags"`
	Due   time.Time              `json:"due"`
	Rank  codecs.Optional[int64] `json:"rank,omitzero"`
}

func (*Note) WireCodec() wire.Codec { return wire.For(appendNoteCBOR, appendNoteJSON, decodeNote) }

func (n Note) MarshalJSON() ([]byte, error) { return appendNoteJSON(nil, &n) }
func (n Note) MarshalCBOR() ([]byte, error) { return appendNoteCBOR(nil, &n) }

func (n *Note) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, n, decodeNote)
}
func (n *Note) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, n, decodeNote)
}

func appendNoteCBOR(dst []byte, n *Note) (_ []byte, err error) {
	start := len(dst)
	count := 4
	dst = wire.AppendCBORMap(dst, 0)
	dst = wire.AppendCBORText(append(dst, "\x65title"...), n.Title)
	dst = append(dst, "\x64body"...)
	if n.Body == nil {
		dst = wire.AppendCBORNull(dst)
	} else {
		dst = wire.AppendCBORText(dst, *n.Body)
	}
	dst = wire.AppendCBORList(append(dst, "\x64tags"...), n.Tags, wire.AppendCBORText)
	dst, err = wire.AppendCBORDateTime(append(dst, "\x63due"...), n.Due)
	if err != nil {
		return dst, err
	}
	if rank, ok := n.Rank.Get(); ok {
		dst = wire.AppendCBORInt(append(dst, "\x64rank"...), rank)
		count++
	} else if n.Rank.IsNull() {
		dst = wire.AppendCBORNull(append(dst, "\x64rank"...))
		count++
	}
	return wire.SetCBORLength(dst, start, count), nil
}

func appendNoteJSON(dst []byte, n *Note) (_ []byte, err error) {
	start := len(dst)
	dst = wire.AppendJSONText(append(dst, `,"title":`...), n.Title)
	dst = append(dst, `,"body":`...)
	if n.Body == nil {
		dst = wire.AppendJSONNull(dst)
	} else {
		dst = wire.AppendJSONText(dst, *n.Body)
	}
	dst = wire.AppendJSONList(append(dst, `,"tags":`...), n.Tags, wire.AppendJSONText)
	dst, err = wire.AppendJSONDateTime(append(dst, `,"due":`...), n.Due)
	if err != nil {
		return dst, err
	}
	if rank, ok := n.Rank.Get(); ok {
		dst = wire.AppendJSONInt(append(dst, `,"rank":`...), rank)
	} else if n.Rank.IsNull() {
		dst = wire.AppendJSONNull(append(dst, `,"rank":`...))
	}
	return wire.CloseJSONObject(dst, start), nil
}

// "id" has no case in decodeNote, so input may have it and it is ignored.
var noteFields = wire.NewFields("title", "body", "tags", "due", "rank", "id").Require("title", "due")

func decodeNote(d *wire.Decoder) (n Note) {
	for _, name := range d.Object(noteFields) {
		switch name {
		case "title":
			n.Title = d.Text()
		case "body":
			n.Body = wire.Nullable(d, (*wire.Decoder).Text)
		case "tags":
			n.Tags = d.Texts()
		case "due":
			n.Due = d.DateTime()
		case "rank":
			n.Rank = codecs.Null[int64]()
			if !d.Null() {
				n.Rank = codecs.Some(d.Int())
			}
		}
	}
	return n
}

func Example() {
	var note Note
	err := note.UnmarshalJSON([]byte(`{"id":7,"title":"Ship","due":"2026-03-01T10:00:00.5+01:00","rank":null}`))
	data, _ := note.MarshalJSON()
	fmt.Println(string(data), err)

	fmt.Println(note.UnmarshalJSON([]byte(`{"title":"Ship","tags":["a",2]}`)))
	fmt.Println(note.UnmarshalJSON([]byte(`{"title":"Ship"}`)))
	// Output:
	// {"title":"Ship","body":null,"tags":[],"due":"2026-03-01T09:00:00.500Z","rank":null} <nil>
	// tags[1] must be text, not a number
	// due is required
}
