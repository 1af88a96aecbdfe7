package wire_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	m.Run()
}

// firstOfList reads the first item of a list in which padding follows it.
func firstOfList[T any](format wire.Format, item string, padding int, read func(*wire.Decoder) T) (value T, err error) {
	data := "[" + item + strings.Repeat(",0", padding) + "]"
	if format == wire.CBOR {
		data = "\x9f" + item + strings.Repeat("\x00", padding) + "\xff"
	}
	err = wire.Decode(format, []byte(data), wire.Options{}, func(d *wire.Decoder) {
		for range d.Items() {
			value = read(d)
			break
		}
	})
	return value, err
}

// Words are read only where enough input follows, so each value has two ways in.
func readsAlikeWherever[T comparable](t *testing.T, format wire.Format, item string, read func(*wire.Decoder) T) (T, bool) {
	t.Helper()
	want, wantErr := firstOfList(format, item, 0, read)
	for _, padding := range []int{3, 7, 8, 9, 20} {
		if got, err := firstOfList(format, item, padding, read); (err == nil) != (wantErr == nil) || err == nil && got != want {
			t.Fatalf("%q is %v (%v) at the end, but %v (%v) before %d more items", item, want, wantErr, got, err, padding)
		}
	}
	return want, wantErr == nil
}

func TestTextReadsAlikeWhereverItStands(t *testing.T) {
	for _, n := range []int{0, 1, 6, 7, 8, 9, 15, 16, 22, 23, 24, 25, 254, 255, 256, 500} {
		for at := 0; at <= n; at += 1 + n/32*3 {
			for special, isValid := range map[string][2]bool{
				"": {true, true}, "é": {true, true}, `\n`: {true, true}, "\x7f": {true, true},
				"\x00": {wire.CBOR: true}, "\x1f": {wire.CBOR: true}, "\x80": {}, "\xff": {},
			} {
				text := strings.Repeat("a", at) + special + strings.Repeat("z", n-at)
				asCBOR := wire.AppendCBORBytes(nil, []byte(text))
				asCBOR[0] |= 0x20 // Now it is text, with its bytes as they are.
				if got, ok := readsAlikeWherever(t, wire.CBOR, string(asCBOR), (*wire.Decoder).Text); ok != isValid[wire.CBOR] || ok && got != text {
					t.Fatalf("%q is read from CBOR as %q, %v", text, got, ok)
				}
				got, ok := readsAlikeWherever(t, wire.JSON, `"`+text+`"`, (*wire.Decoder).Text)
				if ok != isValid[wire.JSON] || ok && got != strings.ReplaceAll(text, `\n`, "\n") {
					t.Fatalf("%q is read from JSON as %q, %v", text, got, ok)
				}
			}
		}
	}
}

func TestIntegersReadAlikeWhereverTheyStand(t *testing.T) {
	for _, want := range []int64{0, 23, 24, 255, 256, 65535, 65536, math.MaxUint32, math.MaxUint32 + 1, math.MaxInt64, -1, -25, math.MinInt64} {
		if got, ok := readsAlikeWherever(t, wire.CBOR, string(wire.AppendCBORInt(nil, want)), (*wire.Decoder).Int); !ok || got != want {
			t.Errorf("%d is read as %d, %v", want, got, ok)
		}
	}
}

func TestADateTimeIsATimeInUTC(t *testing.T) {
	const usual = "2026-03-14T09:26:53Z"
	texts := []string{usual, "2026-03-14T09:26:53.123456789Z", "2026-03-14 09:26:53z", "2026-03-14T09:26:53+01:00", usual + "Z"}
	for i := range len(usual) {
		for _, c := range []string{"", "/", ":", "-", "9", "\xb0", "é", `"`, `\`} {
			texts = append(texts, usual[:i]+c+usual[i+1:])
		}
	}
	for _, text := range texts {
		want, err := time.Parse(time.RFC3339, strings.ToUpper(strings.Replace(text, " ", "T", 1)))
		isValid := err == nil && len(text) >= len(usual) // Package time takes an hour of one digit.
		for format, encode := range map[wire.Format]func([]byte, string) []byte{wire.CBOR: wire.AppendCBORText, wire.JSON: wire.AppendJSONText} {
			if got, ok := readsAlikeWherever(t, format, string(encode(nil, text)), (*wire.Decoder).DateTime); ok != isValid || ok && got != want.UTC() {
				t.Errorf("%q is read as %v, %v", text, got, ok)
			}
		}
	}
}

func TestListsOfTextAreTheirHoldersOwn(t *testing.T) {
	var got, want [][]string
	for i := range 200 {
		list := make([]string, i*7%41)
		for j := range list {
			list[j] = strconv.Itoa(i) + strings.Repeat("x", j%3*(i%5)*(i%5)*20)
		}
		data := wire.AppendCBORList(nil, list, wire.AppendCBORText)
		read := func(d *wire.Decoder) { got = append(got, d.Texts()) }
		if err := wire.Decode(wire.CBOR, data, wire.Options{}, read); err != nil || got[i] == nil {
			t.Fatalf("list %d is %q: %v", i, got[i], err)
		}
		if err := wire.Decode(wire.JSON, []byte(`["a","b",3]`), wire.Options{}, func(d *wire.Decoder) { d.Texts() }); !strings.HasPrefix(fmt.Sprint(err), "[2] must be text") {
			t.Fatalf("a number among text gave %v", err)
		}
		want = append(want, append(list, "added"))
	}
	for i := range got {
		got[i] = append(got[i], "added")
	}
	for i := range got {
		if !slices.Equal(got[i], want[i]) {
			t.Errorf("list %d is %q, want %q", i, got[i], want[i])
		}
	}
}

// An object is read one way while its members are in order, and another from then on.
func TestObjectsInAnyOrderAndEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var names, required []string
		for i := range rapid.SampledFrom([]int{0, 1, 4, 70}).Draw(t, "fields") {
			names = append(names, strings.Repeat("k", rapid.IntRange(0, 16).Draw(t, "length"))+strconv.Itoa(i))
			if rapid.Bool().Draw(t, "required") {
				required = append(required, names[i])
			}
		}
		sent := slices.Clone(names)
		for range rapid.IntRange(0, 2).Draw(t, "changes") {
			at := rapid.IntRange(0, len(sent)).Draw(t, "at")
			if at < len(sent) && rapid.Bool().Draw(t, "drop") {
				sent = slices.Delete(sent, at, at+1)
			} else {
				sent = slices.Insert(sent, at, rapid.SampledFrom(append([]string{"other"}, names...)).Draw(t, "key"))
			}
		}
		format := wire.Format(rapid.IntRange(0, 1).Draw(t, "format"))
		data := encodeObject(format, sent, rapid.IntRange(0, 2*len(sent)).Draw(t, "unusual"), rapid.Bool().Draw(t, "indefinite"))

		var got []string
		err := wire.Decode(format, data, wire.Options{}, func(d *wire.Decoder) {
			for i, name := range d.Object(wire.NewFields(names...).Require(required...)) {
				// Every third value is left for the loop to skip.
				got = append(got, names[i])
				if len(got)%3 != 0 && d.Int() != int64(len(got)) || name != names[i] {
					t.Fatalf("%q has another name or value at %s", data, name)
				}
			}
		})
		if want := objectError(sent, names, required); fmt.Sprint(err) != want || err == nil && !slices.Equal(got, sent) {
			t.Fatalf("%q gave %q and %v, want %s", data, got, err, want)
		}
	})
}

// encodeObject numbers the values from 1, and puts something before the unusual one.
func encodeObject(format wire.Format, keys []string, unusual int, isIndefinite bool) (data []byte) {
	for i, key := range keys {
		if format == wire.JSON {
			data = fmt.Appendf(data, ",%q:%s%d", key, map[bool]string{true: " "}[i == unusual], i+1)
		} else {
			data = append(wire.AppendCBORText(data, key), map[bool]string{true: "\xd9\xd9\xf7"}[i == unusual]...)
			data = wire.AppendCBORInt(data, int64(i+1))
		}
	}
	switch {
	case format == wire.JSON:
		return wire.CloseJSONObject(data, 0)
	case isIndefinite:
		return slices.Concat([]byte{0xbf}, data, []byte{0xff})
	}
	return append(wire.AppendCBORMap(nil, len(keys)), data...)
}

func objectError(sent, names, required []string) string {
	for i, key := range sent {
		if !slices.Contains(names, key) {
			return key + " is not a known field"
		} else if slices.Contains(sent[:i], key) {
			return key + " is given twice"
		}
	}
	for _, key := range required {
		if !slices.Contains(sent, key) {
			return key + " is required"
		}
	}
	return "<nil>"
}
