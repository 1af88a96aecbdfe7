package textset_test

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/textset"
)

func TestASetAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var set textset.Set
	seen := map[string]bool{}
	for range 20_000 {
		text := strings.Repeat(strconv.Itoa(random.IntN(3000)), []int{0, 1, 2, 100}[random.IntN(4)])
		if isNew := set.Add(text); isNew == seen[text] {
			t.Fatalf("%q: got %t", text, isNew)
		}
		seen[text] = true
	}
}
