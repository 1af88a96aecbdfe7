package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multihash"
	"github.com/tailscale/hujson"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/cratewire/cratewire/codecs"
)

// record says that a peer serves a CID over Bitswap.
type record struct {
	key  cid.Cid
	peer peer
}

// writtenRecord is a record as the file has it.
type writtenRecord struct {
	CID       string   `json:"cid"`
	Peer      string   `json:"peer"`
	Addresses []string `json:"addresses"`
}

// loadRecords reads the file at path, or the built-in one if path is empty.
func loadRecords(path string) ([]record, error) {
	if path == "" {
		return parseRecords(builtInRecords)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	records, err := parseRecords(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return records, nil
}

func parseRecords(data []byte) ([]record, error) {
	data, err := asPlainJSON(data)
	if err != nil {
		return nil, err
	}
	var written []writtenRecord
	if err := codecs.JSON().Decode(data, &written, codecs.DecodeOptions{}); err != nil {
		return nil, err
	}
	records := make([]record, len(written))
	for i, w := range written {
		records[i], err = w.parse()
		if err != nil {
			return nil, fmt.Errorf("record %d of %d: %w", i+1, len(written), err)
		}
	}
	return records, nil
}

// asPlainJSON takes a file as an editor may have left it: in UTF-16, after a
// byte-order mark, with comments or with trailing commas.
func asPlainJSON(data []byte) ([]byte, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty: for no records, write []")
	}
	data, err = hujson.Standardize(append(data, '\n'))
	if err != nil {
		return nil, fmt.Errorf("the file is not one JSON list: %s", strings.TrimPrefix(err.Error(), "hujson: "))
	}
	return data, nil
}

func (w writtenRecord) parse() (r record, err error) {
	r.key, err = cid.Decode(strings.TrimSpace(w.CID))
	if err != nil {
		return r, fmt.Errorf(`"cid" must be a CID, such as bafy… or Qm…, not %q`, w.CID)
	}
	r.peer.ID, err = parsePeerID(strings.TrimSpace(w.Peer))
	if err != nil {
		return r, fmt.Errorf(`"peer" must be a peer ID, such as 12D3KooW… or Qm…, not %q`, w.Peer)
	}
	for _, text := range w.Addresses {
		address, err := parseAddress(strings.TrimSpace(text), r.peer.ID)
		if err != nil {
			return r, fmt.Errorf("the address %q: %w", text, err)
		}
		r.peer.Multiaddresses = append(r.peer.Multiaddresses, address)
	}
	return r, nil
}

// parsePeerID reads both encodings: a multihash in base58, and a CID of a key.
func parsePeerID(text string) ([]byte, error) {
	if key, err := cid.Decode(text); err == nil && key.Type() == cid.Libp2pKey {
		return key.Hash(), nil
	}
	return multihash.FromB58String(text)
}

// parseAddress drops the ending /p2p/ID, which `ipfs id` prints and Reframe leaves out.
func parseAddress(text string, peerID []byte) ([]byte, error) {
	address, err := multiaddr.NewMultiaddr(text)
	if err != nil {
		return nil, err
	}
	rest, last := multiaddr.SplitLast(address)
	switch {
	case last.Code() != multiaddr.P_P2P:
		return address.Bytes(), nil
	case !bytes.Equal(last.RawValue(), peerID):
		return nil, errors.New("it ends with the ID of another peer")
	case len(rest) == 0:
		return nil, errors.New("it names only the peer: write one such as /ip4/192.0.2.1/tcp/4001")
	default:
		return rest.Bytes(), nil
	}
}
