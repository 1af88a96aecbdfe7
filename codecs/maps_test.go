package codecs_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/testenv"
)

// The keys have few letters and a common start, so that many are equal in their first bytes.
func TestMapKeysAreSortedAsByEncodingJSON(t *testing.T) {
	testenv.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOfN(rapid.SampledFrom([]rune("aaaaaab\x00é")), 0, 20, -1)
		prefix := text.Draw(t, "prefix")
		value := map[string]int{}
		for i, key := range rapid.SliceOfN(text, rapid.IntRange(0, 300).Draw(t, "count"), 300).Draw(t, "keys") {
			value[prefix+key] = i
		}
		got, err := codecs.JSON().Append(nil, value)
		want, _ := json.Marshal(value)
		if err != nil || string(got) != string(want) {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
		var read map[string]int
		data, _ := codecs.CBOR().Append(nil, value)
		err = codecs.CBOR().Decode(data, &read, codecs.DecodeOptions{})
		if err != nil || !reflect.DeepEqual(read, value) {
			t.Fatalf("read back %v, %v; want %v", read, err, value)
		}
	})
}

func TestKeysThatBecomeEqualAreRefused(t *testing.T) {
	for length := range 20 {
		for at := range length + 1 {
			key := func(invalid string) string { return strings.Repeat("a", at) + invalid + strings.Repeat("a", length-at) }
			_, err := codecs.CBOR().Append(nil, map[string]bool{key("\xfe"): true, key("\xff"): true, "z": true})
			if err == nil || !strings.Contains(err.Error(), "two keys") {
				t.Errorf("%q: the error is %v", key("\xff"), err)
			}
		}
	}
}

func TestAnyKeyOfALargeMapIsRefusedTwice(t *testing.T) {
	for _, count := range []int{15, 16, 17, 300} {
		var members []byte
		for i := range count {
			members = fmt.Appendf(members, "\x63%03d\x00", i)
		}
		for repeated := range count {
			data := append([]byte{0xb9, byte((count + 1) >> 8), byte(count + 1)}, fmt.Sprintf("%s\x63%03d\x00", members, repeated)...)
			err := codecs.CBOR().Decode(data, new(map[string]int8), codecs.DecodeOptions{})
			if err == nil || !strings.Contains(err.Error(), "is given twice") {
				t.Fatalf("key %d of %d: the error is %v", repeated, count, err)
			}
		}
	}
}
