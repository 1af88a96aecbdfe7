package conjurego_test

import (
	"os"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/conjurego"
	"github.com/cratewire/cratewire/gen/internal/conjureir"
)

// FuzzIR holds that any text is either refused with a place in it, or gives Go.
func FuzzIR(f *testing.F) {
	for _, path := range []string{"testdata/awkward.conjure.json", "../../../examples/conjure-service/notes.conjure.json"} {
		f.Add(strings.Join(strings.Fields(string(orPanic(os.ReadFile(path)))), ""))
	}
	f.Add(`{"version":1,"types":[{"type":"enum","enum":{"typeName":{"name":"A","package":"p"},"docs":"d","values":[{"value":"B"}]}}]}`)
	f.Add(`{"version":1,"services":[{"serviceName":{"name":"S","package":""},"endpoints":[{"endpointName":"e","httpMethod":"PUT","httpPath":"/{a}",
		"args":[{"argName":"a","type":{"type":"primitive","primitive":"UUID"},"paramType":{"type":"path"}}]}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		definition, faults := conjureir.Read(text)
		if (definition == nil) != faults.HasErrors() {
			t.Fatalf("the definition is %v with the faults %v", definition, faults)
		}
		for _, fault := range faults {
			if fault.Pos.Line < 1 || fault.Pos.Line > strings.Count(text, "\n")+1 || fault.Pos.Column < 1 {
				t.Errorf("%v has no place in the text", fault)
			}
		}
		if definition != nil {
			if _, faults := conjurego.Generate(definition, conjurego.Options{Package: "p"}); len(faults) > 0 {
				t.Error(faults)
			}
		}
	})
}
