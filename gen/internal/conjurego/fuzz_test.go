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
		definition, diagnostics := conjureir.Read(text)
		if (definition == nil) != diagnostics.HasErrors() {
			t.Fatalf("the definition is %v with the diagnostics %v", definition, diagnostics)
		}
		for _, diagnostic := range diagnostics {
			if diagnostic.Pos.Line < 1 || diagnostic.Pos.Line > strings.Count(text, "\n")+1 || diagnostic.Pos.Column < 1 {
				t.Errorf("%v has no place in the text", diagnostic)
			}
		}
		if definition != nil {
			if _, diagnostics := conjurego.Generate(definition, conjurego.Options{Package: "p"}); len(diagnostics) > 0 {
				t.Error(diagnostics)
			}
		}
	})
}
