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
