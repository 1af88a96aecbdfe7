package harness

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/cratewire/cratewire/internal/testenv"
)

// Nginx runs nginx on loopback until the test ends, and returns its URL. The
// directives go into its http block and its one location block; relative paths
// in them lie in a temporary folder.
func Nginx(tb testing.TB, httpDirectives, locationDirectives string) string {
	tb.Helper()
	nginx := testenv.Tool(tb, "nginx")
	dir := tb.TempDir()
	addr := testenv.FreeAddr(tb)
	config := fmt.Sprintf(`daemon off; master_process off; pid nginx.pid; error_log error.log;
events { worker_connections 2048; }
http {
	access_log off;
	client_body_temp_path body; proxy_temp_path proxy;
	fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
	%s
	server { listen %s; location / { %s } }
}`, httpDirectives, addr, locationDirectives)
	if os.Geteuid() == 0 {
		config = "user root; " + config
	}
	if err := os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config), 0o600); err != nil {
		tb.Fatal(err)
	}
	command := exec.CommandContext(tb.Context(), nginx, "-p", dir, "-e", "error.log", "-c", "nginx.conf")
	if err := command.Start(); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = command.Wait() })
	for range 500 {
		if conn, err := new(net.Dialer).DialContext(tb.Context(), "tcp", addr); err == nil {
			_ = conn.Close()
			return "http://" + addr
		}
		time.Sleep(20 * time.Millisecond)
	}
	log, _ := os.ReadFile(filepath.Join(dir, "error.log"))
	tb.Fatalf("nginx did not start: %s", log)
	return ""
}
