package catalog_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
)

// savedProduct is a file as an editor writes it, which the cases save in other ways.
const savedProduct = `{
  "sku": "CAF-1",
  "name": "Café – 5 €",
  "priceCents": 1999
}
`

func savedWith(old, replacement string) string {
	return strings.ReplaceAll(savedProduct, old, replacement)
}

func savedAs(t *testing.T, as encoding.Encoding) string {
	t.Helper()
	saved, err := as.NewEncoder().String(savedProduct)
	harness.NoError(t, err)
	return saved
}

func TestAProductIsReadHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	s := sample.Start(t)
	for name, file := range map[string]struct{ body, contentType string }{
		"plain":            {savedProduct, "application/json"},
		"byte-order mark":  {savedAs(t, unicode.UTF8BOM), "application/json"},
		"UTF-16LE":         {savedAs(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "application/json"},
		"UTF-16BE":         {savedAs(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM)), "application/json"},
		"declared cp1252":  {savedAs(t, charmap.Windows1252), "Application/JSON; Charset=Windows-1252"},
		"CRLF":             {savedWith("\n", "\r\n"), "application/json"},
		"CR":               {savedWith("\n", "\r"), "application/json"},
		"escapes":          {savedWith("é", `\u00E9`), "application/json"},
		"decimal point":    {savedWith("1999", "1999.0"), "application/json"},
		"exponent":         {savedWith("1999", "1.999E+3"), "application/json"},
		"read-only fields": {savedWith("{", `{"id": 1, "published": true, "version": 7,`), "application/json"},
	} {
		t.Run(name, func(t *testing.T) {
			created := s.Send(t, "POST /products", file.body, asOperator, wantsJSON, "Content-Type: "+file.contentType).
				Expect(t, 201, `"sku":"CAF-1","name":"Café – 5 €","description":null,"priceCents":1999,"tags":[],"published":false`)
			s.Send(t, "DELETE "+created.Header.Get("Location"), "", asOperator, `If-Match: "0"`).Expect(t, 200)
		})
	}
}

func TestAProductThatCouldBeMisreadIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	s := sample.Start(t, "-seed", "0")
	for name, file := range map[string]struct{ body, cause string }{
		"undeclared cp1252": {savedAs(t, charmap.Windows1252), "not valid UTF-8"},
		"UTF-16, no mark":   {savedAs(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), "UTF-16"},
		"letter case":       {savedWith("priceCents", "PriceCents"), "PriceCents"},
		"snake case":        {savedWith("priceCents", "price_cents"), "price_cents"},
		"key twice":         {savedWith("{", `{"priceCents": 1,`), "priceCents"},
		"number as text":    {savedWith("1999", `"1999"`), "must be an integer, not text"},
		"euros for cents":   {savedWith("1999", "19.99"), "priceCents"},
		"thousands comma":   {savedWith("1999", "1,999"), "line 4"},
		"too large":         {savedWith("1999", "1e19"), "priceCents"},
		"trailing comma":    {savedWith("1999", "1999,"), "line 5"},
		"curly quotes":      {savedWith(`"sku"`, "“sku”"), "line 2"},
		"two products":      {savedProduct + savedProduct, "line 6"},
		"empty file":        {"", "no body"},
	} {
		t.Run(name, func(t *testing.T) {
			s.Send(t, "POST /products", file.body, asOperator, sendsJSON, wantsJSON).Expect(t, 400, file.cause)
		})
	}
	s.Send(t, "GET /products", "", wantsJSON).Expect(t, 200, "[]")
}
