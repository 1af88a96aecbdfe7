package route_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestAWrongTypeDoesNotCompile(t *testing.T) {
	source, err := os.ReadFile("testdata/wrong/wrong.go")
	if err != nil {
		t.Fatal(err)
	}
	output, _ := exec.CommandContext(t.Context(), "go", "build", "./testdata/wrong").CombinedOutput()
	for i, line := range strings.Split(string(source), "\n") {
		isRefused := strings.Contains(string(output), fmt.Sprintf("wrong.go:%d:", i+1))
		if isRefused != strings.HasSuffix(line, "// wrong") {
			t.Errorf("refused is %v for %s\nThe compiler said:\n%s", isRefused, line, output)
		}
	}
}

func TestAProgramThatOnlyCallsLinksNoEcho(t *testing.T) {
	linked, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "../client", "../../examples/gallery/prints").Output()
	if err != nil || !strings.Contains(string(linked), "framework/route") || strings.Contains(string(linked), "labstack") {
		t.Errorf("go list gave %s, %v", linked, err)
	}
}
