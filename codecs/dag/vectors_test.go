package dag_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestFixturesReencodeByteForByte(t *testing.T) {
	beyondInt64 := []string{"int--11959030306112471732", "int-11959030306112471731", "int-18446744073709551615"}
	for _, folder := range glob(t, testenv.Vectors(t, "ipld", "fixtures", "*")) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			files := map[string][]byte{}
			for name := range formats {
				files[name] = readFile(t, glob(t, filepath.Join(folder, "*."+name))[0])
			}
			for from, source := range formats {
				var value any
				err := source.Decode(files[from], &value, codecs.DecodeOptions{})
				if slices.Contains(beyondInt64, filepath.Base(folder)) {
					wantError(t, err, "is out of range")
					continue
				} else if err != nil {
					t.Fatalf("decoding %s: %v", from, err)
				}
				for to, target := range formats {
					if got := encode(t, target, value); !bytes.Equal(got, files[to]) {
						t.Errorf("%s to %s:\n got %q\nwant %q", from, to, got, files[to])
					}
				}
			}
		})
	}
}

func TestNegativeFixturesAreRefused(t *testing.T) {
	for name, codec := range formats {
		for _, path := range glob(t, testenv.Vectors(t, "ipld", "negative-fixtures", name, "decode", "*.json")) {
			var cases []struct{ Name, Hex string }
			if err := json.Unmarshal(readFile(t, path), &cases); err != nil || len(cases) == 0 {
				t.Fatalf("%s has %d cases: %v", path, len(cases), err)
			}
			for _, c := range cases {
				t.Run(name+"/"+c.Name, func(t *testing.T) {
					wantError(t, codec.Decode(unhex(c.Hex), new(any), codecs.DecodeOptions{}), "")
				})
			}
		}
	}
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	return paths
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func unhex(digits string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}
