package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/reframe"
)

// asRouter makes the test binary run the program instead of the tests.
const asRouter = "RUN_AS_REFRAME_ROUTER"

func TestMain(m *testing.M) {
	if os.Getenv(asRouter) != "" {
		main()
		return
	}
	m.Run()
}

// start runs the program until the test ends, and returns its endpoint.
func start(t *testing.T, flags ...string) string {
	t.Helper()
	command := exec.Command(os.Args[0], append(flags, "-addr", "127.0.0.1:0")...)
	command.Env = append(os.Environ(), asRouter+"=1")
	command.Stderr = t.Output()
	output, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if command.Process.Signal(os.Interrupt) != nil {
			_ = command.Process.Kill()
			_ = command.Wait()
		} else if err := command.Wait(); err != nil {
			t.Errorf("the router did not stop cleanly: %v", err)
		}
	})
	greeting, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		t.Fatal("the router did not start")
	}
	_, endpoint, _ := strings.Cut(greeting, " on ")
	return strings.TrimSpace(endpoint)
}

// find returns how many providers are in each response for the first built-in CID.
func find(t *testing.T, endpoint string) (counts []int, _ error) {
	t.Helper()
	c, err := reframe.NewClient(endpoint)
	if err != nil {
		t.Fatal(err)
	}
	records, _ := loadRecords("")
	method := findProviders
	method.Cachable = false // so that it is sent with POST
	for response, err := range reframe.Stream(t.Context(), c, method, findProvidersRequest{records[0].key}) {
		if err != nil {
			return counts, err
		}
		counts = append(counts, len(response.Providers))
	}
	return counts, nil
}

func TestAFileOfManyProvidersAndAPostLimit(t *testing.T) {
	records, _ := loadRecords("")
	one := `{"cid":"` + records[0].key.String() + `","peer":"` + firstPeer + `"}`
	path := filepath.Join(t.TempDir(), "records.json")
	if err := os.WriteFile(path, []byte("["+strings.Repeat(one+",", 44)+one+"]"), 0o600); err != nil {
		t.Fatal(err)
	}
	endpoint := start(t, "-records", path, "-post-limit", "1")
	if counts, err := find(t, endpoint); err != nil || !slices.Equal(counts, []int{20, 20, 5}) {
		t.Errorf("got %v, %v", counts, err)
	}
	if _, err := find(t, endpoint); apierror.CodeOf(err) != apierror.CodeTooManyRequests {
		t.Errorf("a second POST gives %v", err)
	}
}
