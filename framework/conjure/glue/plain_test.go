package glue_test

import (
	"encoding"
	"fmt"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/glue"
)

func parameterTypes() map[string]encoding.TextUnmarshaler {
	return map[string]encoding.TextUnmarshaler{
		"boolean": new(glue.Boolean), "integer": new(glue.Integer), "safelong": new(glue.SafeLong), "double": new(glue.Double),
		"binary": new(glue.Binary), "datetime": new(glue.DateTime), "uuid": new(glue.UUID),
		"rid": new(conjure.RID), "bearertoken": new(conjure.BearerToken),
	}
}

// rewrite returns text as it is written after it was read, or "refused".
func rewrite(t *testing.T, kind, text string) string {
	t.Helper()
	target := parameterTypes()[kind]
	if target.UnmarshalText([]byte(text)) != nil {
		return refused
	}
	switch value := target.(type) {
	case *glue.Boolean:
		return fmt.Sprint(*value)
	case *glue.Integer:
		return fmt.Sprint(*value)
	}
	written, err := target.(encoding.TextMarshaler).MarshalText()
	if err != nil {
		t.Fatalf("the %s %q was read, and cannot be written: %v", kind, text, err)
	}
	return string(written)
}

const refused = "(refused)"

func plainCases() map[string]map[string]string {
	return map[string]map[string]string{
		"boolean":  {"true": "true", "false": "false", "1": refused, "True": refused, "": refused},
		"integer":  {"-2147483648": "-2147483648", "2147483648": refused, "+1": refused, "01": refused, "1.0": refused, "1_0": refused},
		"safelong": {"9007199254740991": "9007199254740991", "-9007199254740992": refused, "1e3": refused},
		"double": {
			"10": "10.0", "-0": "-0.0", "3e-2": "0.03", "NaN": "NaN", "-Infinity": "-Infinity",
			"nan": refused, "Inf": refused, "+Infinity": refused, "0x10": refused, ".5": refused, "1e999": refused,
		},
		"binary": {"": "", "+/8=": "+/8=", "-_8=": refused, "+/8": refused, "+/\n8=": refused},
		"datetime": {
			"2018-07-19T08:11:21-00:00": "2018-07-19T08:11:21Z", "20180719T081121Z": "2018-07-19T08:11:21Z",
			"2018-07-19T05:11:21+03:00": "2018-07-19T05:11:21+03:00", "2018-07-19T08:11Z": "2018-07-19T08:11:00Z",
			"20180719T081121,50-0330": "2018-07-19T08:11:21.5-03:30", "2024-02-29T00:00:00.000000001+01": "2024-02-29T00:00:00.000000001+01:00",
			"2023-02-29T00:00:00Z": refused, "2018-00-19T08:11:21Z": refused, "2018-07-00T08:11:21Z": refused, "2018-07-19T8:11:21Z": refused,
			"2018-07-19T08:11:21": refused, "2018-07-19 08:11:21Z": refused, "2018-07-19T081121Z": refused, "2018-07-19T08:11:21.Z": refused,
			"2018-07-19T24:00:00Z": refused, "2018-07-19T08:11:21+24:00": refused,
		},
		"uuid": {
			"D6DDC1AC-3C1B-11E8-B467-0ED5F89F718B": "d6ddc1ac-3c1b-11e8-b467-0ed5f89f718b",
			"d6ddc1ac3c1b11e8b4670ed5f89f718b":     refused, "{d6ddc1ac-3c1b-11e8-b467-0ed5f89f718b}": refused,
		},
		"rid":         {"ri.a..b.C": "ri.a..b.C", "ri.a..b.C\n": refused},
		"bearertoken": {"a+/=": "a+/=", "a=b": refused, "a\n": refused},
	}
}

func TestPlain(t *testing.T) {
	for kind, cases := range plainCases() {
		for text, want := range cases {
			if got := rewrite(t, kind, text); got != want {
				t.Errorf("the %s %q gives %s, want %s", kind, text, got, want)
			}
		}
	}
}

// FuzzPlain holds that what is read can be written and read again, and that a time
// which package time reads too is the same time.
func FuzzPlain(f *testing.F) {
	for _, cases := range plainCases() {
		for text := range cases {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for kind := range parameterTypes() {
			if written := rewrite(t, kind, text); written != refused && rewrite(t, kind, written) != written {
				t.Errorf("the %s %q is written as %q, which does not read as itself", kind, text, written)
			}
		}
		theirs, err := time.Parse(time.RFC3339Nano, text)
		ours := rewrite(t, "datetime", text)
		want := theirs.Format(time.RFC3339Nano)
		_, offset := theirs.Zone()
		if mustBeRead := text == want && max(offset, -offset) < 24*60*60; err == nil && ours != want && (ours != refused || mustBeRead) {
			t.Errorf("%q is read as %s, and by package time as %s", text, ours, want)
		}
	})
}
