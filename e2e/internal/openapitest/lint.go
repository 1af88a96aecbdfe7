package openapitest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
)

// Lint fails the test if the document breaks one of Redocly's recommended rules with an
// error. It returns the sorted names of the rules that warn.
func (d *Document) Lint(tb testing.TB) (warnings []string) {
	tb.Helper()
	errs, warnings := Redocly(tb, d.text)
	for _, message := range errs {
		tb.Error(message)
	}
	return warnings
}

// Redocly returns the errors of its recommended rules, and the sorted names of those that warn.
func Redocly(tb testing.TB, document []byte) (errs, warnings []string) {
	tb.Helper()
	command := harness.Node(tb, "node_modules/@redocly/cli/bin/cli.js", "lint", "--extends", "recommended",
		"--format", "json", "--max-problems", "1000", writeIn(tb, tb.TempDir(), "openapi.json", document))
	command.Env = append(command.Environ(), "REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true")
	var stderr strings.Builder
	command.Stderr = &stderr
	printed, runErr := command.Output() // It exits with 1 if it finds an error.

	var report struct {
		Problems []struct {
			RuleID, Severity, Message string
			Location                  []struct{ Pointer string }
		}
	}
	if err := json.Unmarshal(printed, &report); err != nil {
		tb.Fatalf("redocly: %v: %v\n%s", runErr, err, &stderr)
	}
	for _, problem := range report.Problems {
		if problem.Severity == "error" {
			errs = append(errs, fmt.Sprintf("%s at %v: %s", problem.RuleID, problem.Location, problem.Message))
		} else {
			warnings = append(warnings, problem.RuleID)
		}
	}
	if runErr != nil && errs == nil {
		tb.Fatalf("redocly: %v\n%s", runErr, &stderr)
	}
	slices.Sort(warnings)
	return errs, slices.Compact(warnings)
}
