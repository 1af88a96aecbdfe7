package codecs

// OneOf makes a union of the struct that embeds it. Every other field of that struct is
// a variant: a pointer to a struct, of which exactly one is not nil. On the wire the
// union is that struct's object, with one more key that names the variant.
//
//	type Payment struct {
//		codecs.OneOf `json:"kind"`
//		Card         *Card     `json:"card"`     // {"kind":"card","number":"…"}
//		Transfer     *Transfer `json:"transfer"` // {"kind":"transfer","iban":"…"}
//	}
//
// The json tag of OneOf names the key, which is "kind" by default and may stand anywhere
// in the object. Input with a missing or unknown kind is refused, and so is input that
// lacks a field which holds a union, unless that is a pointer, an [Optional] or tagged
// omitzero. A union with no variant, or with several, cannot be encoded.
//
// Only this package's codecs know the form: encoding/json does not.
type OneOf struct{}
