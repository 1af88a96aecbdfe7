package headerlist_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/headerlist"
)

func TestParse(t *testing.T) {
	for header, want := range map[string]string{
		" , ,":                   "",
		"gzip, br;q=0.5":         "gzip 1 [] | br 0.5 [{q 0.5}]",
		`a ; Q = ".5" ; flag`:    `a 0.5 [{Q ".5"}]`,
		`a;x="1,\";q=0", b`:      `a 1 [{x "1,\";q=0"}] | b 1 []`,
		`a;x="never closed, b`:   `a 1 [{x "never closed}] | b 1 []`,
		"a;q=2, b;q=high, c;q=0": "a 2 [{q 2}] bad | b 1 [{q high}] bad | c 0 [{q 0}]",
		"a;q=1e-1":               "a 0.1 [{q 1e-1}] bad",
	} {
		var entries []string
		for _, entry := range headerlist.Parse(header) {
			text := fmt.Sprintf("%s %v %v", entry.Name, entry.Weight, entry.Parameters)
			if entry.BadWeight {
				text += " bad"
			}
			entries = append(entries, text)
		}
		if got := strings.Join(entries, " | "); got != want {
			t.Errorf("Parse(%q) = %s, want %s", header, got, want)
		}
	}
}
