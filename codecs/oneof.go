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
// The json tag of OneOf names the key, which is "kind" by default. It is written first. It
// may arrive anywhere in the object, which is then read twice. OpenAPI shows the union as
// oneOf with a discriminator.
//
// Input with a missing or unknown kind is refused, and a field of another variant is an
// unknown key. A field that holds a union is required, unless it is a pointer, an
// [Optional] or tagged omitzero. A union with no variant, or with several, cannot be encoded.
//
// A variant must be a plain struct: to use a generated type, embed it in one. Put fields
// that all variants share in a struct that each embeds.
//
// Only this package's codecs know this encoding: encoding/json does not.
type OneOf struct{}
