package rfc3339_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs/internal/rfc3339"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestAgreesWithPackageTime(t *testing.T) {
	random := rand.New(rand.NewPCG(testenv.Seed(), 0))
	check := func(unix int64, offset int) {
		nanos := random.Int64N(1e9)
		want := time.Unix(unix, nanos-nanos%[]int64{1, 100, 1e3, 1e7, 1e9}[random.IntN(5)]).In(time.FixedZone("", offset))
		text, ok := rfc3339.Append(nil, want)
		if !ok || string(text) != want.Format(time.RFC3339Nano) {
			t.Fatalf("%v is written as %s", want, text)
		}
		if got, ok := rfc3339.Parse(string(text)); !ok || got.Format(time.RFC3339Nano) != string(text) {
			t.Fatalf("%s is read as %v", text, got)
		}
	}
	const day = 24 * 60 * 60
	check(rfc3339.MinUnix, 0)
	check(rfc3339.MaxUnix, 0)
	// Every day of one 400-year cycle of the calendar, then any day at any offset.
	for days := range int64(146097) {
		check(days*day+random.Int64N(day), 0)
	}
	for range 20_000 {
		check(rfc3339.MinUnix+day+random.Int64N(rfc3339.MaxUnix-rfc3339.MinUnix-2*day), (random.IntN(2879)-1439)*60)
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{
		"", "2026-03-01", "2026-03-01T10:00:00", "2026-03-01T10:00Z", "2026-03-01T1:00:00Z", "2026-03-01T10:00:00Zx",
		"2026-00-01T10:00:00Z", "2026-13-01T10:00:00Z", "2026-03-00T10:00:00Z", "2026-04-31T10:00:00Z", "2100-02-29T10:00:00Z",
		"2026-03-01T24:00:00Z", "2026-03-01T10:60:00Z", "2016-12-31T23:59:60Z", "-026-03-01T10:00:00Z",
		"2026-03-01T10:00:00.Z", "2026-03-01T10:00:00,5Z", "2026-03-01T10:00:00.0000000001Z",
		"2026-03-01T10:00:00+0100", "2026-03-01T10:00:00+24:00", "2026-03-01T10:00:00+01:60", "2026-03-01T10:00:00 01:00",
	} {
		if got, ok := rfc3339.Parse(text); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}
