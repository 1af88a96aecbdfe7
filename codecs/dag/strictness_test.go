package dag_test

import (
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
)

// The rules are those under "Strictness" in the DAG-CBOR specification.
func TestStrictnessOfDAGCBOR(t *testing.T) {
	const invalid = "is not valid DAG-CBOR"
	for digits, part := range map[string]string{
		"d9d9f7 01":                       "tag 55799 at byte 0",
		"d9d9f7 a0":                       "tag 55799",
		"81 da0000d9f7 6161":              "tag 55799 at byte 1",
		"a1 d9d9f7 6161 01":               "tag 55799",
		"d9d9f7" + linkCBOR:               "tag 55799",
		"c2 41 01":                        "CBOR tag",
		"c4 82 00 01":                     "CBOR tag",
		"d82a" + linkCBOR:                 "CBOR tag",
		"d9002a 4a 00015500050001020304":  "CBOR tag",
		"d82a 49 015500050001020304":      invalid,
		"d82a 4b 00015500050001020304 00": invalid,
		"f7":                              "undefined at byte 0",
		"81 f7":                           "undefined at byte 1",
		"a1 6161 f7":                      "undefined at byte 3",
		"f0":                              invalid,
		"f8 20":                           invalid,
		"f9 7c00":                         invalid,
		"f9 7e00":                         invalid,
		"fa ff800000":                     invalid,
		"38 00":                           invalid,
		"1b 00000000ffffffff":             invalid,
		"58 01 00":                        invalid,
		"78 01 61":                        invalid,
		"98 01 00":                        invalid,
		"b8 01 6161 00":                   invalid,
		"a1 780161 00":                    invalid,
		"d82a 580a 00015500050001020304":  invalid,
		"5f 4100 ff":                      "indefinite",
		"7f 6161 ff":                      "indefinite",
		"bf ff":                           "indefinite",
		"a1 4161 00":                      "text for its keys",
		"a2 6161 00 6161 00":              "twice",
		"00 00":                           "more follows",
	} {
		t.Run(digits, func(t *testing.T) {
			wantError(t, dag.CBOR().Decode(unhex(digits), new(any), codecs.DecodeOptions{}), part)
		})
	}
}

func TestTheContentOfAStringIsNotTakenForHeads(t *testing.T) {
	var got []byte
	if err := dag.CBOR().Decode(unhex("44 f7d9d9f7"), &got, codecs.DecodeOptions{}); err != nil || string(got) != "\xf7\xd9\xd9\xf7" {
		t.Errorf("got %x, %v", got, err)
	}
}
