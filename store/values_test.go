package store_test

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

var dec = decimal.RequireFromString

func asJSON(value any) string { return string(must(codecs.JSON().Append(nil, value))) }

func TestEveryTypeIsReadAsItWasWritten(t *testing.T) {
	first := time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)
	last := time.Date(9999, 12, 31, 23, 59, 59, 999999000, time.UTC)
	doc := map[string]any{
		"big": json.Number("123456789012345678901234567890"), "small": 1e-9, "large": 1e300, "exact": int64(math.MaxInt64),
		"list": []any{nil, true, `\u0000 is not U+0000`}, "": map[string]any{},
	}
	input := testapi.CreateSampleInput{
		Text: new(`'; DROP TABLE "samples"; -- $1 ? 📦`), Count: new(int64(math.MinInt64)), Ratio: new(math.SmallestNonzeroFloat64),
		Flag: new(false), At: new(time.Date(1969, 12, 31, 23, 59, 59, 1000, time.UTC)), Price: new(dec("-12345678901234567890.500")),
		UID: new(uuid.New()), Blob: &cstack.Bytes{}, Doc: doc, Color: new(testapi.ColorGreen),
		Texts: []string{"", "NULL", `"{a,b}"\`}, Counts: []int64{math.MaxInt64, 0}, Ratios: []float64{1, 0.1, 1e20, -math.MaxFloat64},
		Flags: []bool{true, false}, Times: []time.Time{first, last}, Prices: []decimal.Decimal{dec("0.10"), dec("7")},
		UIDs: []uuid.UUID{{}, uuid.New()}, Blobs: []cstack.Bytes{{}, {0, 255}}, Docs: []any{nil, "text", doc},
		Colors: []testapi.Color{testapi.ColorRed},
	}
	onBoth(t, func(f fixture) {
		for _, input := range []testapi.CreateSampleInput{input, {}} {
			created := must(f.CreateSample(f.Context(), input))
			for _, row := range []testapi.Sample{created, must(f.GetSample(f.Context(), created.ID))} {
				_, fields, _ := strings.Cut(asJSON(row), ",")
				f.equal("{"+fields, asJSON(input))
			}
		}
		f.equal(must(f.GetSample(f.Context(), 1)).Doc, doc)
		f.equal(must(f.CreateSamples(f.Context(), generated(2, func(int64) testapi.CreateSampleInput { return input }))), int64(2))
		f.equal(must(f.GetSample(f.Context(), 4)).Docs, input.Docs)

		changed := must(f.UpdateSample(f.Context(), 1, testapi.UpdateSampleInput{
			Doc: codecs.Null[any](), Text: codecs.Null[string](), Counts: codecs.Some[[]int64](nil),
			At: codecs.Some(time.Date(2026, 1, 2, 3, 4, 5, 678901999, time.FixedZone("", 3600))),
		}))
		f.equal(asJSON([]any{changed.Doc, changed.Text, changed.Counts, changed.At, changed.Flag}), `[null,null,[],"2026-01-02T02:04:05.678901Z",false]`)
	})
}

func TestAValueThatOneEngineCannotHoldIsRefusedOnBoth(t *testing.T) {
	onBoth(t, func(f fixture) {
		for want, input := range map[string]testapi.CreateSampleInput{
			"'text' must not hold the character U+0000":     {Text: new("a\x00")},
			"'texts[1]' must not hold the character U+0000": {Texts: []string{"", "\x00"}},
			"'doc' must not hold the character U+0000":      {Doc: map[string]any{"\x00": 1}},
			"'text' must be valid UTF-8":                    {Text: new("\xff")},
			"'ratio' must be a finite number":               {Ratio: new(math.NaN())},
			"'ratios[0]' must be a finite number":           {Ratios: []float64{math.Inf(1)}},
			"'doc' cannot be written as JSON":               {Doc: math.NaN()},
			"'doc' has numbers that take too many digits":   {Doc: slices.Repeat([]any{1e300}, 10_000)},
			"'at' must be within the years":                 {At: new(time.Date(9999, 12, 31, 23, 0, 0, 0, time.FixedZone("", -7200)))},
			"'price' must not have more than 1000 digits":   {Price: new(decimal.New(1, math.MaxInt32))},
			"'color' must be one of Red, Green":             {Color: new(testapi.Color("Blue"))},
		} {
			f.refused(errorOf(f.CreateSample(f.Context(), input)), 422, want)
		}
		f.equal(must(f.CountSamples(f.Context())), int64(0))

		var random strings.Builder // PostgreSQL would compress other text.
		for random.Len() < 2601 {
			random.WriteString(uuid.NewString())
		}
		f.refused(errorOf(f.CreateProject(f.unchecked, testapi.CreateProjectInput{Slug: random.String()[:2601]})), 422, "'slug' must not take more than 2600 bytes")
		f.succeed(errorOf(f.CreateProject(f.unchecked, testapi.CreateProjectInput{Slug: random.String()[:2600]})))
	})
}

func TestValuesCompareAlikeOnBothEngines(t *testing.T) {
	at := time.Date(2026, 1, 2, 3, 4, 5, 1000, time.UTC)
	onBoth(t, func(f fixture) {
		for i, text := range []string{"a", "B", "é", "a%_", "\U0010FFFF"} {
			price := dec([]string{"10", "9.50", "-2", "-10.1", "0.00"}[i])
			must(f.CreateSample(f.Context(), testapi.CreateSampleInput{Text: &text, Price: &price, At: new(at.Add(time.Duration(i) * time.Microsecond))}))
		}
		must(f.CreateSample(f.Context(), testapi.CreateSampleInput{}))

		expect := func(query testapi.SampleQuery, want ...int64) {
			f.Helper()
			var ids []int64
			for _, row := range must(f.ListSamples(f.Context(), query)) {
				ids = append(ids, row.ID)
			}
			f.equal(ids, want)
		}
		var all testapi.SampleQuery
		expect(all.OrderBy(testapi.SampleFieldText.Asc()), 2, 1, 4, 3, 5, 6)
		expect(all.OrderBy(testapi.SampleFieldPrice.Desc()), 1, 2, 5, 3, 4, 6)
		expect(all.Where(testapi.SampleFieldPrice.In(dec("9.5"), dec("0"))), 2, 5)
		expect(all.Where(testapi.SampleFieldPrice.In(slices.Repeat([]decimal.Decimal{dec("1e1")}, 1500)...)), 1)
		expect(all.Where(testapi.SampleFieldText.Contains("%")), 4)
		expect(all.Where(testapi.SampleFieldText.Contains("b")))
		expect(all.Where(testapi.SampleFieldText.StartsWith("")), 1, 2, 3, 4, 5)
		expect(all.Where(cstack.Not(testapi.SampleFieldText.StartsWith("a"))), 2, 3, 5)
		expect(all.Where(cstack.Not(testapi.SampleFieldText.In())), 1, 2, 3, 4, 5)

		between := at.Add(1500 * time.Nanosecond)
		expect(all.Where(testapi.SampleFieldAt.Lt(between)), 1, 2)
		expect(all.Where(testapi.SampleFieldAt.Gte(between)), 3, 4, 5)
		expect(all.Where(testapi.SampleFieldAt.Eq(between)))
		expect(all.Where(testapi.SampleFieldAt.Ne(between)), 1, 2, 3, 4, 5)
		expect(all.Where(testapi.SampleFieldAt.In(between, at)), 1)
	})
}

func TestAQueryThatDoesNotSuitTheModelIsRefused(t *testing.T) {
	onBoth(t, func(f fixture) {
		list := func(query testapi.SampleQuery) error { return errorOf(f.ListSamples(f.Context(), query)) }
		var all testapi.SampleQuery
		f.refused(list(all.Where(cstack.Field[testapi.Sample, int64](`id" OR 1=1 --`).Eq(1))), 400, "unsupported query filter")
		f.refused(list(all.Where(cstack.Field[testapi.Sample, string]("id").Eq("1"))), 422, "'id' has a value of another type")
		f.refused(list(all.Where(testapi.SampleFieldDoc.Eq(1))), 400, "'doc__eq'")
		f.refused(list(all.Where(testapi.SampleFieldCount.Contains(1))), 400, "'count__contains'")
		f.refused(list(all.Where(testapi.SampleFieldText.Eq("\x00"))), 422, "U+0000")
		f.refused(list(all.OrderBy(testapi.SampleFieldTexts.Asc())), 400, "unsupported sort field 'texts'")
	})
}

func TestDefaults(t *testing.T) {
	onBoth(t, func(f fixture) {
		order := must(f.CreateOrder(f.as(7), testapi.CreateOrderInput{}))
		other := must(f.CreateOrder(f.as(7), testapi.CreateOrderInput{Group: codecs.Some("mine"), Note: codecs.Some("kept")}))
		if order.ID.Version() != 4 || order.ID == other.ID || order.Code == other.Code || !regexp.MustCompile(`^c[a-z0-9]{24}$`).MatchString(order.Code) {
			f.Errorf("the ids are %v, %v and %v, %v", order.ID, order.Code, other.ID, other.Code)
		}
		if time.Since(order.PlacedAt).Abs() > time.Minute {
			f.Errorf("it was placed at %v", order.PlacedAt)
		}
		f.equal([]any{order.Group, order.Select, order.OwnerID, order.Team, order.Note}, []any{"it's new", false, int64(7), (*string)(nil), (*string)(nil)})
		f.equal([]any{other.Group, *other.Note}, []any{"mine", "kept"})

		f.refused(errorOf(f.CreateOrder(f.as(7), testapi.CreateOrderInput{Note: codecs.Some("too long")})), 422, "'note'")
		f.refused(errorOf(f.CreateOrder(f.as(7), testapi.CreateOrderInput{Select: codecs.Some(true)})), 403, "create policy")
		f.refused(errorOf(f.CreateOrder(f.unchecked, testapi.CreateOrderInput{})), 403, "ownerId is taken from the caller's id")
		f.equal(must(f.CreateOrder(f.unchecked, testapi.CreateOrderInput{OwnerID: codecs.Some[int64](0)})).OwnerID, int64(0))
	})
}

func TestANumberIsNotUsedTwice(t *testing.T) {
	onBoth(t, func(f fixture) {
		first := must(f.CreateTicket(f.as(1), testapi.CreateTicketInput{}))
		f.equal(must(f.UpdateTicket(f.as(1), first.ID, testapi.UpdateTicketInput{})), first)
		must(f.DeleteTicket(f.as(1), first.ID))
		f.equal(must(f.CreateTicket(f.as(1), testapi.CreateTicketInput{})).ID, first.ID+1)
	})
}

func TestAFieldThatNothingFillsIs501(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.refused(errorOf(f.CreateNote(f.as(1), testapi.CreateNoteInput{})), 501, "nothing fills the required field stamp of Note")
		f.refused(errorOf(f.CreateNotes(f.as(1), generated(2, func(int64) testapi.CreateNoteInput { return testapi.CreateNoteInput{} }))), 501, "stamp")
	})
}

func TestAShortListCannotGrowIntoAHugeOne(t *testing.T) {
	onBoth(t, func(f fixture) {
		create := func(input testapi.CreateSampleInput) error { return errorOf(f.CreateSample(f.Context(), input)) }
		prices := slices.Repeat([]decimal.Decimal{dec("1e999")}, 2000)
		docs := slices.Repeat([]any{1e308}, 5000)
		f.refused(create(testapi.CreateSampleInput{Prices: prices}), 422, "'prices' has numbers that take too many digits")
		f.refused(create(testapi.CreateSampleInput{Docs: docs}), 422, "'docs' has numbers that take too many digits")
		f.succeed(create(testapi.CreateSampleInput{Prices: prices[:10], Docs: docs[:10]}))
	})
}
