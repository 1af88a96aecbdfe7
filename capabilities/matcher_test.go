package capabilities_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	m.Run()
}

const (
	cbor    = "application/cbor"
	json    = "application/json"
	cborSeq = "application/cbor-seq"
	refused = ""
)

func newMatcher(tb testing.TB, offers capabilities.Offers) *capabilities.Matcher {
	tb.Helper()
	matcher, err := capabilities.NewMatcher(offers)
	if err != nil {
		tb.Fatal(err)
	}
	return matcher
}

func chosen(matcher *capabilities.Matcher, offers capabilities.Offers, header string) string {
	if index, ok := matcher.Accept(header); ok {
		return offers.Types[index]
	}
	return refused
}

func TestSignificantParameters(t *testing.T) {
	offers := capabilities.Offers{
		Types:                 []string{cbor + "; conjure=1", json + "; conjure=1", json},
		SignificantParameters: []string{"conjure"},
	}
	matcher := newMatcher(t, offers)
	for header, want := range map[string]string{
		"application/json":                                         json,
		`application/json;CONJURE="1";charset=utf-8`:               json + "; conjure=1",
		"application/cbor; conjure=2, application/json; conjure=1": json + "; conjure=1",
		"application/cbor":                                         refused,
		"application/cbor; conjure=2":                              refused,
		"*/*":                                                      cbor + "; conjure=1",
	} {
		if got := chosen(matcher, offers, header); got != want {
			t.Errorf("Accept %q chose %q, want %q", header, got, want)
		}
		if index, _, ok := matcher.ContentType(header); ok && offers.Types[index] != want {
			t.Errorf("Content-Type %q matched %q, want %q", header, offers.Types[index], want)
		}
	}
}

func TestContentType(t *testing.T) {
	matcher := newMatcher(t, capabilities.Offers{Types: []string{cbor, json}})
	for header, want := range map[string]string{
		"application/json":                        "1 ",
		"Application/JSON ; Charset = UTF-8":      "1 utf-8",
		`application/json;charset="ISO-8859-1";`:  "1 iso-8859-1",
		"application/cbor;profile=http://a.b/c":   "0 ",
		"application/*":                           refused,
		"*/*":                                     refused,
		"":                                        refused,
		"application/json, application/cbor":      refused,
		"application/problem+json":                refused,
		"application/x-www-form-urlencoded; json": refused,
	} {
		got := refused
		if index, charset, ok := matcher.ContentType(header); ok {
			got = fmt.Sprint(index, " ", charset)
		}
		if got != want {
			t.Errorf("%q gave %q, want %q", header, got, want)
		}
	}
}

func TestBadOffers(t *testing.T) {
	for want, offers := range map[string]capabilities.Offers{
		"is not a media type":  {Types: []string{"json"}},
		"cannot be told apart": {Types: []string{json, json + "; v=2"}},
		"is not offered":       {Types: []string{json}, Default: cbor},
	} {
		if _, err := capabilities.NewMatcher(offers); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", offers, err, want)
		}
	}
}

type modelRange struct {
	name   string
	weight int // in tenths
}

// modelChoice is the contract's rules, written for plainness alone.
func modelChoice(offers capabilities.Offers, ranges []modelRange) string {
	if len(ranges) == 0 {
		return offers.Default
	}
	type candidate struct {
		name       string
		rank       []int
		byWildcard bool
	}
	var candidates []candidate
	for order, name := range offers.Types {
		kind, _, _ := strings.Cut(name, "/")
		for looseness, covering := range []string{name, kind + "/*", "*/*"} {
			position := slices.IndexFunc(ranges, func(r modelRange) bool { return r.name == covering })
			if position < 0 {
				continue
			}
			notDefault := 1
			if name == offers.Default {
				notDefault = 0
			}
			if weight := ranges[position].weight; weight > 0 {
				candidates = append(candidates, candidate{name, []int{-weight, looseness, position, notDefault, order}, looseness > 0})
			}
			break
		}
	}
	isSequence := func(c candidate) bool { return slices.Contains(offers.Sequences, c.name) }
	if slices.ContainsFunc(candidates, func(c candidate) bool { return !isSequence(c) }) {
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return isSequence(c) && c.byWildcard })
	}
	if len(candidates) == 0 {
		return refused
	}
	return slices.MinFunc(candidates, func(a, b candidate) int { return slices.Compare(a.rank, b.rank) }).name
}

func drawHeader(t *rapid.T, types []string) (string, []modelRange) {
	names := append([]string{"*/*", "application/*", "text/*", "image/gif"}, types...)
	var ranges []modelRange
	var texts []string
	for range rapid.IntRange(0, 5).Draw(t, "ranges") {
		r := modelRange{rapid.SampledFrom(names).Draw(t, "name"), rapid.SampledFrom([]int{10, 10, 0, 2, 5}).Draw(t, "weight")}
		text := rapid.SampledFrom([]string{r.name, strings.ToUpper(r.name), r.name + `;note="a,b;q=0"`, r.name + " ; charset=utf-8"}).Draw(t, "text")
		if r.weight < 10 {
			text += fmt.Sprintf(rapid.SampledFrom([]string{";q=0.%d", "; Q=.%d", ";q = 0.%d00"}).Draw(t, "q"), r.weight)
		}
		ranges = append(ranges, r)
		texts = append(texts, text)
		texts = append(texts, rapid.SampledFrom([]string{"", "json", "application/json;q=high", "a/b/c"}).Draw(t, "unreadable"))
	}
	return strings.Join(texts, rapid.SampledFrom([]string{",", ", ", " ,\t"}).Draw(t, "comma")), ranges
}

func TestAcceptFollowsTheModel(t *testing.T) {
	all := []string{cbor, json, cborSeq, "application/x-ndjson", "text/html"}
	rapid.Check(t, func(t *rapid.T) {
		offers := capabilities.Offers{Sequences: all[2:4]}
		offers.Types = rapid.Permutation(all).Draw(t, "order")[:rapid.IntRange(1, len(all)).Draw(t, "offers")]
		offers.Default = rapid.SampledFrom(offers.Types).Draw(t, "default")
		matcher, err := capabilities.NewMatcher(offers)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			header, ranges := drawHeader(t, all)
			want := modelChoice(offers, ranges)
			for _, got := range []string{chosen(matcher, offers, header), chosen(matcher, offers, header), matcher.Explain(header).Chosen} {
				if got != want {
					t.Fatalf("%q chose %q, want %q", header, got, want)
				}
			}
		}
	})
}

func TestSeenHeadersAllocateNothingAmongNewOnes(t *testing.T) {
	const header = "text/html,application/xml;q=0.9,*/*;q=0.8"
	matcher := newMatcher(t, capabilities.Offers{Types: []string{cbor, json}})
	matcher.Accept(header)
	var flood sync.WaitGroup
	for worker := range 4 {
		flood.Go(func() {
			for i := range 2000 {
				if index, ok := matcher.Accept(fmt.Sprintf("application/json;n=%d-%d", worker, i)); index != 1 || !ok {
					t.Errorf("a new header chose %d, %v", index, ok)
				}
			}
		})
	}
	flood.Wait()
	// AllocsPerRun warms up with one call, which would put an evicted header back.
	seen := 0
	if allocations := testing.AllocsPerRun(1, func() {
		seen++
		if seen > 1 {
			matcher.Accept(header)
		}
	}); allocations != 0 {
		t.Errorf("a header seen before took %v allocations", allocations)
	}
}

func FuzzHeaders(f *testing.F) {
	for _, seed := range []string{"", "*; q=.2", `application/json;a="\",";q=0.5, */*`, `a/b;c="`, "application/cbor-seq;v=2;q=1.0", "\xff/\x00"} {
		f.Add(seed)
	}
	offers := capabilities.Offers{Types: []string{cbor, json + "; v=2", cborSeq}, Sequences: []string{cborSeq}, SignificantParameters: []string{"v"}}
	matcher := newMatcher(f, offers)
	f.Fuzz(func(t *testing.T, header string) {
		want := matcher.Explain(header).Chosen
		if first, second := chosen(matcher, offers, header), chosen(matcher, offers, header); first != want || second != want {
			t.Errorf("%q chose %q and then %q, but is explained as %q", header, first, second, want)
		}
		if index, _, ok := matcher.ContentType(header); ok {
			if name, _, _ := strings.Cut(offers.Types[index], ";"); !strings.Contains(strings.ToLower(header), name) {
				t.Errorf("Content-Type %q matched %q", header, name)
			}
		}
	})
}

func ExampleMatcher_Explain() {
	matcher, _ := capabilities.NewMatcher(capabilities.Offers{Types: []string{"application/cbor", "application/json"}})
	for _, offer := range matcher.Explain("application/cbor;q=0.2, */*").Offers {
		fmt.Printf("%s: %s\n", offer.Type, offer.Reason)
	}
	// Output:
	// application/cbor: application/json has a higher weight
	// application/json: chosen
}
