// Package diff_test judges changes to real routes, and holds the verdicts beside those of oasdiff.
package diff_test

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/oasdiff/oasdiff/checker"
	"github.com/oasdiff/oasdiff/diff"
	"github.com/oasdiff/oasdiff/load"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/snapshot"
)

// release is what a version of a service publishes.
type release struct {
	snapshot *snapshot.Snapshot
	document []byte
}

func publish(t *testing.T, add version) release {
	t.Helper()
	s := harness.Serve(t, validation.FromTags(),
		framework.WithAuthenticator(func(context.Context, *http.Request) (caller, bool, error) { return caller{}, false, nil }))
	add(s.API)
	admin.Mount(s.API, admin.TokenGuard("token"), admin.WithBearerScheme())
	fetch := func(path string) []byte {
		return []byte(s.Send(t, "GET /_admin/"+path, "", "Authorization: Bearer token").Expect(t, 200).Body)
	}
	answer, err := snapshot.Parse(fetch("routes"))
	harness.NoError(t, err)
	file, err := answer.Format()
	harness.NoError(t, err)
	saved, err := snapshot.Parse(file)
	harness.NoError(t, err)
	return release{saved, fetch("openapi.json")}
}

func ourVerdict(before, after release) (verdict, report string) {
	verdict = same
	for _, change := range snapshot.Diff(before.snapshot, after.snapshot) {
		report += change.What + "\n"
		if change.Breaking {
			verdict = breaking
		} else if verdict == same {
			verdict = compatible
		}
	}
	return verdict, report
}

func TestEachChangeIsJudgedBothWays(t *testing.T) {
	for _, c := range changes {
		before, after := publish(t, c.before), publish(t, c.after)
		if verdict, report := ourVerdict(before, after); verdict != c.forth || !strings.Contains(report, c.says) {
			t.Errorf("%s: got %s, want %s with %q:\n%s", c.name, verdict, c.forth, c.says, report)
		}
		if verdict, report := ourVerdict(after, before); verdict != c.back {
			t.Errorf("%s, undone: got %s, want %s:\n%s", c.name, verdict, c.back, report)
		}
	}
}

// oasdiffBreaks returns the ids of what "oasdiff breaking" reports: its errors and warnings.
func oasdiffBreaks(t *testing.T, before, after release) (ids []string) {
	t.Helper()
	read := func(r release) *load.SpecInfo {
		spec, err := openapi3.NewLoader().LoadFromData(r.document)
		harness.NoError(t, err)
		return &load.SpecInfo{Source: load.NewSource("openapi.json"), Spec: spec}
	}
	report, sources, err := diff.GetWithOperationsSourcesMap(diff.NewConfig(), read(before), read(after))
	harness.NoError(t, err)
	for _, change := range checker.CheckBackwardCompatibility(checker.NewConfig(checker.GetAllChecks()), report, sources) {
		ids = append(ids, change.GetId())
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

func TestOasdiffAgreesOrThereIsAReason(t *testing.T) {
	unused := maps.Clone(differences)
	for _, c := range changes {
		before, after := publish(t, c.before), publish(t, c.after)
		for name, pair := range map[string][2]release{c.name: {before, after}, c.name + ", undone": {after, before}} {
			ours, _ := ourVerdict(pair[0], pair[1])
			theirs := oasdiffBreaks(t, pair[0], pair[1])
			if (ours == breaking) == (len(theirs) > 0) {
				continue
			}
			if differences[name] == "" {
				t.Errorf("%q: we say %s, and oasdiff %q", name, ours, theirs)
			}
			delete(unused, name)
		}
	}
	for name := range unused {
		t.Errorf("%q has a reason, and no difference", name)
	}
	t.Logf("%d of %d verdicts differ", len(differences), 2*len(changes))
}
