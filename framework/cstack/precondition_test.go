package cstack_test

import (
	"fmt"
	"testing"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
)

func ExamplePrecondition_Check() {
	const stored = 4
	fmt.Println(cstack.IfVersion(4).Check(stored))
	fmt.Println(cstack.IfVersion(3).Check(stored))
	fmt.Println(cstack.AnyVersion().Check(stored))
	// Output:
	// <nil>
	// PRECONDITION_FAILED: version mismatch: expected 3, found 4
	// <nil>
}

func TestIfMatchFollowsRFC9110(t *testing.T) {
	const holds, fails, malformed = "holds", "fails", "malformed"
	for header, want := range map[string]string{
		`"4"`: holds, `*`: holds, `"1", "4"`: holds, `, W/"1" ,,"4",`: holds,
		``: fails, `"3"`: fails, `"04"`: fails, `W/"4"`: fails, `"x"`: fails, `"3,4"`: fails,
		`4`: malformed, `"4`: malformed, `"3""4"`: malformed, `*, "4"`: malformed, `"3,"4"`: malformed,
	} {
		var ifMatch cstack.Precondition
		got := malformed
		if ifMatch.UnmarshalText([]byte(header)) == nil {
			got = map[apierror.Code]string{"": holds, apierror.CodePreconditionFailed: fails}[apierror.CodeOf(ifMatch.Check(4))]
		}
		if got != want {
			t.Errorf("If-Match: %s %s, want %s", header, got, want)
		}
	}
}

func TestAFailedIfMatchNamesItsCause(t *testing.T) {
	const (
		weak   = `which can never match: a proxy that compresses responses makes the ETag weak, as nginx does with gzip. `
		suffix = `which can never match: a proxy that compresses responses adds a suffix to the ETag, as Apache does. `
		cure   = `, or turn off the proxy's compression`
		other  = `, which is not a version: a proxy may have replaced the ETag. Send the version field of the row that you read, in quotes`
	)
	for header, want := range map[string]string{
		`"3"`:        `version mismatch: expected 3, found 4`,
		`"2", "3"`:   `version mismatch: expected 2, 3, found 4`,
		`W/"4"`:      `If-Match has W/"4", ` + weak + `Send "4"` + cure,
		`"3", W/"4"`: `If-Match has W/"4", ` + weak + `Send "4"` + cure,
		`"4-gzip"`:   `If-Match has "4-gzip", ` + suffix + `Send "4"` + cure,
		`"4-br"`:     `If-Match has "4-br", ` + suffix + `Send "4"` + cure,
		`"4--gzip"`:  `If-Match has "4--gzip", ` + suffix + `Send "4"` + cure,
		`W/"3"`:      `version mismatch: expected 3, found 4; also, If-Match has W/"3", ` + weak + `Send "3"` + cure,
		`"04"`:       `If-Match has "04"` + other,
		`"3,4"`:      `If-Match has "3,4"` + other,
		`""`:         `If-Match has ""` + other,
		`W/"4-a1f"`:  `If-Match has W/"4-a1f"` + other,
		`,`:          `If-Match header required`,
	} {
		var ifMatch cstack.Precondition
		if err := ifMatch.UnmarshalText([]byte(header)); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(ifMatch.Check(4)); got != "PRECONDITION_FAILED: "+want {
			t.Errorf("If-Match: %s\n got %s\nwant %s", header, got, want)
		}
	}
}

func TestAPreconditionEqualsWhatItsTextReadsAs(t *testing.T) {
	for _, want := range []cstack.Precondition{{}, cstack.AnyVersion(), cstack.IfVersion(-4)} {
		text, _ := want.MarshalText()
		var got cstack.Precondition
		if err := got.UnmarshalText(text); err != nil || got != want {
			t.Errorf("%s reads as %v, %v", text, got, err)
		}
	}
}
