package main

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/ipfs/go-cid"
	"golang.org/x/text/encoding/unicode"
)

const firstPeer = "12D3KooWHoE5Nu5NgBXHPcW2QwtaPY5gF9pfnNkMizcRH3y5iPp8"

func edited(old, replacement string) []byte {
	return bytes.Replace(builtInRecords, []byte(old), []byte(replacement), 1)
}

func TestRecordsAreReadAsPeopleSaveThem(t *testing.T) {
	want, err := loadRecords("")
	if err != nil || len(want) != 3 {
		t.Fatalf("got %d records, %v", len(want), err)
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(builtInRecords)
	for name, data := range map[string][]byte{
		"a byte-order mark":        append([]byte("\ufeff"), builtInRecords...),
		"UTF-16":                   utf16,
		"CRLF":                     bytes.ReplaceAll(builtInRecords, []byte("\n"), []byte("\r\n")),
		"a comment":                edited("[", "[ // mine\n"),
		"a trailing comma":         edited(`quic-v1"`, `quic-v1",`),
		"spaces in a value":        edited(firstPeer, " "+firstPeer+" "),
		"a peer ID as a CID":       edited(firstPeer, cid.NewCidV1(cid.Libp2pKey, want[0].peer.ID).String()),
		"an address with its peer": edited("/tcp/4001", "/tcp/4001/p2p/"+firstPeer),
	} {
		if got, err := parseRecords(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	for part, data := range map[string][]byte{
		"the file is empty":                  nil,
		"line 3":                             edited(`"cid":`, `"cid"`),
		"[0].adresses is not a known field":  edited("addresses", "adresses"),
		`record 3 of 3: "cid" must be a CID`: edited("QmTD", "TD"),
		`record 1 of 3: "peer" must be`:      edited(firstPeer, "me"),
		`the address "192.0.2.1:4001"`:       edited("/ip4/192.0.2.1/tcp/4001", "192.0.2.1:4001"),
		"the ID of another peer":             edited("/wss", "/wss/p2p/"+firstPeer),
		"names only the peer":                edited("/ip4/192.0.2.1/tcp/4001", "/p2p/"+firstPeer),
	} {
		path := filepath.Join(t.TempDir(), "mine.json")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := loadRecords(path); err == nil || !strings.Contains(err.Error(), part) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q", err, part)
		}
	}
}
