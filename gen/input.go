package gen

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/conjurego"
	"github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/cstackgo"
	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/internal/charset"
)

// input is a schema that has been read, in whichever language.
type input struct {
	name, text string
	found      diag.List
	schema     *model.Schema // nil unless it is a .cstack file without errors

	// generate returns the package's files by name, and review only what generate would
	// find. They may be called only if found has no errors.
	generate func(settings) (map[string][]byte, diag.List)
	review   func(settings) diag.List
}

// read decodes a schema and hands it to the reader of its language.
func read(source Source) *input {
	in := &input{name: source.Name}
	var err error
	in.text, err = decode(source.Data)
	if err != nil {
		in.found.Errorf(diag.Pos{Line: 1, Column: 1}, "the file %v", err)
		return in
	}
	switch extension := strings.ToLower(filepath.Ext(in.name)); {
	case extension == ".json", strings.HasPrefix(strings.TrimSpace(in.text), "{"):
		in.readConjure()
	case extension == ".yml", extension == ".yaml":
		in.found.Errorf(diag.Pos{Line: 1, Column: 1}, `Conjure's YAML is not read; turn it into IR with "conjure compile", and give that file`)
	default:
		in.readCStack()
	}
	return in
}

func (in *input) readConjure() {
	definition, found := conjureir.Read(in.text)
	in.found = found
	in.review = reviewConjure
	in.generate = func(s settings) (map[string][]byte, diag.List) {
		if found := reviewConjure(s); found.HasErrors() {
			return nil, found
		}
		return conjurego.Generate(definition, conjurego.Options{
			Package:    s.packageName,
			ClientOnly: s.clientOnly,
			SchemaName: filepath.Base(in.name),
		})
	}
}

func reviewConjure(s settings) (found diag.List) {
	if s.store {
		found.Errorf(diag.Pos{}, "Conjure IR has no models to store; leave out --store, or give a .cstack schema")
	}
	return found
}

func (in *input) readCStack() {
	schema, found := check.Source(in.text)
	in.schema = schema
	in.found = found
	in.review = func(s settings) diag.List { return cstackgo.Review(schema, in.cstackOptions(s)) }
	in.generate = func(s settings) (map[string][]byte, diag.List) {
		return cstackgo.Generate(schema, in.cstackOptions(s))
	}
}

func (in *input) cstackOptions(s settings) cstackgo.Options {
	return cstackgo.Options{
		Package:            s.packageName,
		ClientOnly:         s.clientOnly,
		RowPoliciesInStore: s.rowPoliciesInStore,
		Store:              s.store,
		SchemaName:         filepath.Base(in.name),
	}
}

// lineEnds holds "\r\r\n" for CRLF text that was converted once more.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decode returns a file's text with "\n" for every line end.
func decode(data []byte) (string, error) {
	// A schema starts with an ASCII character, so even without a byte-order mark
	// one zero in the first two bytes tells UTF-16.
	label := ""
	if len(data) >= 4 && bytes.Count(data[:2], []byte{0}) == 1 && bytes.Count(data[2:4], []byte{0}) < 2 {
		label = "utf-16"
	}
	text, err := charset.ToUTF8(data, label)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return "", errors.New("holds zero bytes, so it is not text; save the schema as UTF-8")
	}
	const endOfFile = "\x1a" // left by some DOS tools
	return lineEnds.Replace(strings.TrimSuffix(string(text), endOfFile)), nil
}
