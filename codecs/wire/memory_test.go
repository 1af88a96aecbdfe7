package wire_test

import (
	"runtime"
	"strings"
	"testing"
	"unsafe"
	"weak"

	"github.com/cratewire/cratewire/codecs/wire"
)

func TestAKeptValuePinsNothingOfAnotherMessage(t *testing.T) {
	// The text is too long for the runtime to pack it beside other small objects.
	message := []byte(`["` + strings.Repeat("a", 40) + `"]`)
	decode := func() (texts []string) {
		if err := wire.Decode(wire.JSON, message, wire.Options{}, func(d *wire.Decoder) { texts = d.Texts() }); err != nil {
			t.Fatal(err)
		}
		return texts
	}
	var kept [][]string
	var lists []weak.Pointer[string]
	var texts []weak.Pointer[byte]
	for range 10 {
		kept = append(kept, decode())
		dropped := decode()
		lists = append(lists, weak.Make(&dropped[0]))
		texts = append(texts, weak.Make(unsafe.StringData(dropped[0])))
	}
	runtime.GC()
	for i := range lists {
		if lists[i].Value() != nil || texts[i].Value() != nil {
			t.Errorf("message %d was dropped, but is still in memory", i)
		}
	}
	runtime.KeepAlive(kept)
}
