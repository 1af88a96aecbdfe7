package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/envelope/cose"
)

func TestKeygen(t *testing.T) {
	for args, kind := range map[string]string{
		"keygen svc":                   "ed25519.PrivateKey",
		"keygen svc.key":               "ed25519.PrivateKey",
		"keygen --algorithm ES256 svc": "*ecdsa.PrivateKey",
	} {
		t.Run(args, func(t *testing.T) {
			dir := t.TempDir()
			got := run(t, dir, "", strings.Fields(args)...)
			// A file that is missing fails to parse.
			private, _ := os.ReadFile(filepath.Join(dir, "svc.key"))
			public, _ := os.ReadFile(filepath.Join(dir, "svc.pub"))
			key, err := cose.ParsePrivateKey(private)
			if err != nil || fmt.Sprintf("%T", key) != kind {
				t.Fatalf("svc.key holds a %T (%v), want a %s", key, err, kind)
			}
			trusted, err := cose.ParsePublicKeys(public)
			if err != nil {
				t.Fatal(err)
			}
			for _, half := range append(trusted, key.Public()) {
				id, err := cose.KeyID(half)
				if err != nil {
					t.Fatal(err)
				}
				got.expect(t, result{0, "private key  svc.key\npublic key   svc.pub\nkey id       " + id + "\n", ""})
			}
			if info, err := os.Stat(filepath.Join(dir, "svc.key")); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
				t.Errorf("svc.key is %v (%v), want it readable by its owner alone", info, err)
			}
		})
	}
}

func TestKeygenErrorsChangeNothing(t *testing.T) {
	for args, message := range map[string]string{
		"keygen":                     "needs one name",
		"keygen a":                   "a.key already exists",
		"keygen b":                   "b.pub already exists",
		"keygen keys/":               `try "keys/service"`,
		"keygen missing/c":           "missing/c.key",
		"keygen --algorithm rs256 c": `must be ed25519 or es256, not "rs256"`,
	} {
		t.Run(args, func(t *testing.T) {
			dir := folder(t, map[string]string{"a.key": "mine", "b.pub": "mine"})
			run(t, dir, "", strings.Fields(args)...).expect(t, result{2, "", message})
			paths, _ := filepath.Glob(filepath.Join(dir, "*"))
			var left strings.Builder
			for _, path := range paths {
				content, _ := os.ReadFile(path)
				fmt.Fprintf(&left, "%s=%s ", filepath.Base(path), content)
			}
			if left.String() != "a.key=mine b.pub=mine " {
				t.Errorf("the folder holds %s", &left)
			}
		})
	}
}
