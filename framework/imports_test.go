package framework_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestAProgramLinksOnlyWhatItAsksFor(t *testing.T) {
	optional := []string{"modernc.org/sqlite", "jackc/pgx", "golang-jwt", "go-jose", "go-cose", "go-ipld-prime", "brotli", "cratewire/gen", "labstack/echo/v5"}
	server := []string{"labstack/echo", "framework/internal/pipeline"}
	for pkg, unwanted := range map[string][]string{
		".": optional, "../service": optional, "./client": append(optional, server...),
		"./reframe/reframeclient": server, "./jwtauth": {"labstack/echo"},
	} {
		linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", pkg).Output()
		if err != nil || !strings.Contains(string(linked), "net/http") {
			t.Fatalf("go list gave %q, %v", linked, err)
		}
		for _, name := range unwanted {
			if strings.Contains(string(linked), name) {
				t.Errorf("%s links %s", pkg, name)
			}
		}
	}
}
