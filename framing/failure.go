package framing

import "bytes"

// A sequence that fails after its status was sent ends with a marked item.
const (
	cborFailureTag = "\xd9\xbf\x04" // tag 48900
	jsonFailureKey = `"$error"`
)

// AppendFailure appends the item that ends a failed sequence: failure under
// CBOR tag 48900, or as {"$error":failure} on a line.
func (f Format) AppendFailure(dst []byte, failure any) ([]byte, error) {
	if f.Framing == CBORSequence {
		return f.Codec.Append(append(dst, cborFailureTag...), failure)
	}
	dst, err := f.Codec.Append(append(dst, "{"+jsonFailureKey+":"...), failure)
	return append(dst, "}\n"...), err
}

// Failure returns the encoded failure inside an item that ends a failed
// sequence, and false for any other item.
func (f Format) Failure(item []byte) ([]byte, bool) {
	switch f.Framing {
	case CBORSequence:
		return bytes.CutPrefix(item, []byte(cborFailureTag))
	case Lines:
		for _, token := range []string{"{", jsonFailureKey, ":"} {
			rest, found := bytes.CutPrefix(bytes.TrimSpace(item), []byte(token))
			if !found {
				return nil, false
			}
			item = rest
		}
		return bytes.CutSuffix(item, []byte("}"))
	default:
		return nil, false
	}
}
