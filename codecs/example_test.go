package codecs_test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
)

func Example() {
	type Book struct {
		Title string   `json:"title"`
		Tags  []string `json:"tags"`
	}
	asJSON, _ := codecs.JSON().Append(nil, Book{Title: "Go"})
	asCBOR, _ := codecs.CBOR().Append(nil, Book{Title: "Go"})
	fmt.Printf("%s\n%x\n", asJSON, asCBOR)

	var book Book
	err := codecs.JSON().Decode([]byte(`{"tags":["new",7]}`), &book, codecs.DecodeOptions{})
	fmt.Println(err)
	// Output:
	// {"title":"Go","tags":[]}
	// a2657469746c6562476f647461677380
	// tags[1] must be text, not a number
}

func ExampleOptional() {
	type Patch struct {
		Note codecs.Optional[string] `json:"note,omitzero"`
	}
	for _, body := range []string{`{}`, `{"note":null}`, `{"note":"hi"}`} {
		var patch Patch
		if err := codecs.JSON().Decode([]byte(body), &patch, codecs.DecodeOptions{}); err != nil {
			fmt.Println(err)
		}
		if note, ok := patch.Note.Get(); ok {
			fmt.Print("set to ", note)
		} else if patch.Note.IsNull() {
			fmt.Print("cleared")
		} else {
			fmt.Print("kept")
		}
		again, _ := json.Marshal(patch)
		fmt.Printf(": %s\n", again)
	}
	// Output:
	// kept: {}
	// cleared: {"note":null}
	// set to hi: {"note":"hi"}
}

func ExampleEncoderFor() {
	encode, _ := codecs.EncoderFor(codecs.JSON(), reflect.TypeFor[[]int]())
	data, _ := encode(nil, &[]int{1, 2})
	fmt.Println(string(data))

	_, err := codecs.EncoderFor(codecs.JSON(), reflect.TypeFor[map[bool]int]())
	fmt.Println(err)
	// Output:
	// [1,2]
	// cannot encode map[bool]int: bool cannot be the key of a map on the wire; use a string, an integer, or a type with MarshalText and UnmarshalText
}

type xmlCodec struct{}

func (xmlCodec) MediaType() string { return "application/xml" }

func (xmlCodec) Append(dst []byte, value any) ([]byte, error) {
	data, err := xml.Marshal(value)
	return append(dst, data...), err
}

func (xmlCodec) Decode(data []byte, target any, _ codecs.DecodeOptions) error {
	if err := xml.Unmarshal(data, target); err != nil {
		return &codecs.DecodeError{Message: "is not valid XML for this route"}
	}
	return nil
}

func ExampleCodec() {
	type Book struct{ Title string }
	encode, _ := codecs.EncoderFor(xmlCodec{}, reflect.TypeFor[Book]())
	decode, _ := codecs.DecoderFor(xmlCodec{}, reflect.TypeFor[Book]())

	data, _ := encode(nil, &Book{Title: "Go"})
	fmt.Println(string(data))
	fmt.Println(decode(data[:9], new(Book), codecs.DecodeOptions{}))
	// Output:
	// <Book><Title>Go</Title></Book>
	// the value is not valid XML for this route
}
