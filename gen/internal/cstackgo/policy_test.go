package cstackgo_test

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	m.Run()
}

// caller is a value of auth().
type caller struct {
	signedIn, a, b bool
	n              int
}

// rule is a policy's text with what it means.
type rule struct {
	text  string
	holds func(caller) bool
}

var terms = []rule{
	{"true", func(caller) bool { return true }},
	{"false", func(caller) bool { return false }},
	{"auth() != null", func(c caller) bool { return c.signedIn }},
	{"auth() == null", func(c caller) bool { return !c.signedIn }},
	{"auth().a == true", func(c caller) bool { return c.signedIn && c.a }},
	{"auth().a != true", func(c caller) bool { return c.signedIn && !c.a }},
	{"auth().b == false", func(c caller) bool { return c.signedIn && !c.b }},
	{"auth().a == auth().b", func(c caller) bool { return c.signedIn && c.a == c.b }},
	{"auth().n == 0", func(c caller) bool { return c.signedIn && c.n == 0 }},
	{"auth().n == 1", func(c caller) bool { return c.signedIn && c.n == 1 }},
	{"auth().n != 0", func(c caller) bool { return c.signedIn && c.n != 0 }},
	{"auth().n != 1", func(c caller) bool { return c.signedIn && c.n != 1 }},
}

func drawRule(t *rapid.T, depth int) rule {
	if depth == 0 || rapid.IntRange(0, 3).Draw(t, "leaf") == 0 {
		return terms[rapid.IntRange(0, len(terms)-1).Draw(t, "term")]
	}
	left, right := drawRule(t, depth-1), drawRule(t, depth-1)
	if rapid.Bool().Draw(t, "and") {
		return rule{"(" + left.text + " && " + right.text + ")", func(c caller) bool { return left.holds(c) && right.holds(c) }}
	}
	return rule{"(" + left.text + " || " + right.text + ")", func(c caller) bool { return left.holds(c) || right.holds(c) }}
}

var guardInHandler = regexp.MustCompile(`(?s)authOf\(ctx\); ([^{]*) \{\s*return out, glue.Denied`)

// The generator simplifies policies, and must never change whom one admits.
func TestGuardsAdmitWhomTheRulesDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			checkPolicy(t, drawRule(t, 3), drawRule(t, 1), drawRule(t, 2))
		}
	})
}

func checkPolicy(t *rapid.T, allow, alsoAllow, deny rule) {
	source := fmt.Sprintf("auth A {\na Boolean\nb Boolean\nn Int\n}\nprocedure p(): Int\n@allow(%s)\n@allow(%s)\n@deny(%s)", allow.text, alsoAllow.text, deny.text)
	server := string(generated(t, source, withServer)["server.gen.go"])
	refuses := fmt.Sprint(strings.Contains(server, "glue.Denied"))
	if guard := guardInHandler.FindStringSubmatch(server); guard != nil {
		refuses = guard[1]
	}
	callers := []caller{{}}
	admitsAnonymous := (allow.holds(caller{}) || alsoAllow.holds(caller{})) && !deny.holds(caller{})
	if strings.Contains(server, "glue.RefuseAnonymous") == admitsAnonymous {
		t.Fatalf("RefuseAnonymous is wrongly set or left out for\n%s", source)
	}
	for i := range 12 {
		callers = append(callers, caller{true, i&1 == 0, i&2 == 0, i / 4})
	}
	for _, c := range callers {
		code := strings.NewReplacer("signedIn", fmt.Sprint(c.signedIn), "auth.A", fmt.Sprint(c.a), "auth.B", fmt.Sprint(c.b), "auth.N", fmt.Sprint(c.n)).Replace(refuses)
		result, err := types.Eval(token.NewFileSet(), nil, token.NoPos, code)
		if admitted := (allow.holds(c) || alsoAllow.holds(c)) && !deny.holds(c); err != nil || result.Value.String() == fmt.Sprint(admitted) {
			t.Fatalf("%+v is refused if %s (%v) by\n%s", c, refuses, err, source)
		}
	}
}
