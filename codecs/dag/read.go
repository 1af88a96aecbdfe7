package dag

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/ipld/go-ipld-prime/codec/dagcbor"
	"github.com/ipld/go-ipld-prime/codec/dagjson"
	"github.com/ipld/go-ipld-prime/datamodel"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/cboritem"
	"github.com/cratewire/cratewire/internal/charset"
)

// toPlain checks data and returns it in plain form.
func (c codec) toPlain(data []byte, options codecs.DecodeOptions) (_ []byte, err error) {
	name := "DAG-CBOR"
	decode := decodeCBOR
	if c.format == wire.JSON {
		name = "DAG-JSON"
		decode = decodeJSON
		data, err = charset.ToUTF8(data, options.Charset)
		if err != nil {
			return nil, &codecs.DecodeError{Message: err.Error()}
		}
	}
	if err := (rules{target: c.format, maxDepth: options.MaxDepth}).check(c.format, data); err != nil {
		return nil, err
	}
	writer := &plainWriter{plain: make([]byte, 0, len(data)), levelsLeft: options.MaxDepth}
	switch err := decode(writer, data); {
	case errors.Is(err, errTooDeep):
		return nil, &codecs.DecodeError{Message: tooDeep(options.MaxDepth)}
	case err != nil:
		return nil, &codecs.DecodeError{Message: fmt.Sprintf("is not valid %s: %.200s", name, err)}
	}
	return writer.plain, nil
}

// unlimited turns off the library's own limits, for ours have been held.
const unlimited = math.MaxInt64

func decodeCBOR(assembler datamodel.NodeAssembler, data []byte) error {
	if err := checkHeads(data); err != nil {
		return err
	}
	return dagcbor.DecodeOptions{AllowLinks: true, AllocationBudget: unlimited, MaxDepth: unlimited}.Decode(assembler, bytes.NewReader(data))
}

func decodeJSON(assembler datamodel.NodeAssembler, data []byte) error {
	source := jsonTokens{jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true))} // The rules have checked the names.
	return dagjson.Unmarshal(assembler, source, dagjson.DecodeOptions{ParseLinks: true, ParseBytes: true, MaxDepth: unlimited})
}

var errTooDeep = errors.New("nested too deeply")

// plainWriter writes plain form as a decoder goes along. A tree of nodes would
// take a hundred times the memory of some inputs.
type plainWriter struct {
	plain      []byte
	levelsLeft int
}

func (w *plainWriter) BeginMap(int64) (datamodel.MapAssembler, error) {
	return mapWriter{w}, w.open(cboritem.MajorMap | cboritem.Indefinite)
}

func (w *plainWriter) BeginList(int64) (datamodel.ListAssembler, error) {
	return listWriter{w}, w.open(cboritem.MajorArray | cboritem.Indefinite)
}

func (w *plainWriter) open(head byte) error {
	w.levelsLeft--
	if w.levelsLeft < 0 {
		return errTooDeep
	}
	return w.keep(append(w.plain, head))
}

func (w *plainWriter) Finish() error {
	w.levelsLeft++
	return w.keep(append(w.plain, cboritem.Break))
}

func (w *plainWriter) keep(plain []byte) error {
	w.plain = plain
	return nil
}

func (w *plainWriter) AssignNull() error           { return w.keep(wire.AppendCBORNull(w.plain)) }
func (w *plainWriter) AssignBool(b bool) error     { return w.keep(wire.AppendCBORBool(w.plain, b)) }
func (w *plainWriter) AssignInt(i int64) error     { return w.keep(wire.AppendCBORInt(w.plain, i)) }
func (w *plainWriter) AssignFloat(f float64) error { return w.keep(wire.AppendCBORFloat(w.plain, f)) }
func (w *plainWriter) AssignString(s string) error { return w.keep(wire.AppendCBORText(w.plain, s)) }
func (w *plainWriter) AssignBytes(b []byte) error  { return w.keep(wire.AppendCBORBytes(w.plain, b)) }

func (w *plainWriter) AssignLink(link datamodel.Link) error {
	key := wire.AppendCBORText(wire.AppendCBORMap(w.plain, 1), linkKey)
	return w.keep(wire.AppendCBORText(key, link.String()))
}

// AssignNode is how a decoder passes an integer past int64.
func (w *plainWriter) AssignNode(datamodel.Node) error { return errors.New("an integer " + outOfRange) }

func (w *plainWriter) AssembleValue() datamodel.NodeAssembler { return w }
func (w *plainWriter) Prototype() datamodel.NodePrototype     { return nil }

type mapWriter struct{ *plainWriter }

func (w mapWriter) AssembleEntry(key string) (datamodel.NodeAssembler, error) {
	return w.plainWriter, w.AssignString(key)
}

func (w mapWriter) AssembleKey() datamodel.NodeAssembler          { return w.plainWriter }
func (w mapWriter) KeyPrototype() datamodel.NodePrototype         { return nil }
func (w mapWriter) ValuePrototype(string) datamodel.NodePrototype { return nil }

type listWriter struct{ *plainWriter }

func (w listWriter) ValuePrototype(int64) datamodel.NodePrototype { return nil }
