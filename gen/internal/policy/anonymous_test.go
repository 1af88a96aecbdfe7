package policy_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	m.Run()
}

const postWithRules = `
auth Caller {
  id Int
  role String?
}
model Post {
  id Int @id
  ownerId Int?
  open Boolean
  bans Ban[] @relation(fields: [id], references: [postId])
  @@allow("all", %s)
  @@deny("all", %s)
}
model Ban {
  id Int @id
  postId Int
  userId Int
  post Post @relation(fields: [postId], references: [id])
}`

// refusesAnonymous returns the results for a create, whose row is the input, and for an update.
func refusesAnonymous(t rapid.TB, allow, deny string) (create, update bool) {
	t.Helper()
	schema, diagnostics := check.Source(fmt.Sprintf(postWithRules, allow, deny))
	if diagnostics.HasErrors() {
		t.Fatal(diagnostics)
	}
	post := schema.Models[0]
	return policy.RefusesAnonymous(policy.ForModel(post, model.Create)), policy.RefusesAnonymous(policy.ForModel(post, model.Update))
}

func TestRefusesAnonymous(t *testing.T) {
	for _, test := range []struct {
		allow, deny string
		want        bool
	}{
		{"auth() != null", "false", true},
		{"true", "auth() == null", true},
		{"hasRole('a') || isSystem()", "false", true},
		{"auth().role != 'a'", "false", true},
		{"open && auth() != null", "false", true},
		{"ownerId == auth().id", "false", true},
		{"auth().id != ownerId", "false", true},
		{"bans.some.userId == auth().id", "false", true},

		{"auth() == null", "false", false},
		{"open || auth() != null", "false", false},
		{"true", "auth().role != 'admin'", false},
		{"true", "auth() == null && open", false},
		{"true", "ownerId != auth().id", false},
		{"bans.none.userId == auth().id", "false", false},
		{"bans.every.userId != auth().id", "false", false},
	} {
		create, update := refusesAnonymous(t, test.allow, test.deny)
		if create != test.want || update != test.want {
			t.Errorf("allow %s, deny %s: got %t for a create and %t for an update, want %t", test.allow, test.deny, create, update, test.want)
		}
	}
}

// post is what a row or an input may hold.
type post struct{ open, hasBans bool }

// anonymousRule is a rule's text, with what it means for an anonymous caller.
type anonymousRule struct {
	text  string
	holds func(post) bool
}

func always(post) bool { return true }
func never(post) bool  { return false }

var anonymousTerms = []anonymousRule{
	{"true", always},
	{"false", never},
	{"auth() == null", always},
	{"auth() != null", never},
	{"auth().role != 'a'", never},
	{"hasRole('a')", never},
	{"isSystem()", never},
	{"ownerId == auth().id", never},
	{"ownerId != auth().id", never},
	{"open", func(p post) bool { return p.open }},
	{"open == false", func(p post) bool { return !p.open }},
	{"bans.some.userId == auth().id", never},
	{"bans.none.userId == auth().id", always},
	{"bans.every.userId == auth().id", func(p post) bool { return !p.hasBans }},
}

func drawAnonymousRule(t *rapid.T, depth int) anonymousRule {
	if depth == 0 || rapid.IntRange(0, 3).Draw(t, "leaf") == 0 {
		return anonymousTerms[rapid.IntRange(0, len(anonymousTerms)-1).Draw(t, "term")]
	}
	left := drawAnonymousRule(t, depth-1)
	right := drawAnonymousRule(t, depth-1)
	if rapid.Bool().Draw(t, "and") {
		return anonymousRule{"(" + left.text + " && " + right.text + ")", func(p post) bool { return left.holds(p) && right.holds(p) }}
	}
	return anonymousRule{"(" + left.text + " || " + right.text + ")", func(p post) bool { return left.holds(p) || right.holds(p) }}
}

func TestNoAdmittedAnonymousCallerIsRefused(t *testing.T) {
	posts := []post{{}, {open: true}, {hasBans: true}, {open: true, hasBans: true}}
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			allow := drawAnonymousRule(t, 3)
			deny := drawAnonymousRule(t, 2)
			create, update := refusesAnonymous(t, allow.text, deny.text)
			for _, p := range posts {
				if (create || update) && allow.holds(p) && !deny.holds(p) {
					t.Fatalf("allow %s, deny %s admits an anonymous caller to %+v", allow.text, deny.text, p)
				}
			}
		}
	})
}
