package store

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/fxamacker/cbor/v2"
)

// spool holds batches of rows in a temporary file.
type spool struct {
	file *os.File
}

func newSpool() (spool, error) {
	file, err := os.CreateTemp("", "catalog-import-")
	if err != nil {
		return spool{}, spoolFailure(err)
	}
	// With no name, the file goes even if the process is killed. Windows refuses.
	_ = os.Remove(file.Name())
	return spool{file}, nil
}

func (s spool) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}

// fill writes all of batches, and goes back to the start.
func (s spool) fill(batches iter.Seq2[[]row, error]) error {
	encoder := cbor.NewEncoder(s.file)
	for batch, err := range batches {
		if err != nil {
			return err
		}
		if err := encoder.Encode(batch); err != nil {
			return spoolFailure(err)
		}
	}
	_, err := s.file.Seek(0, io.SeekStart)
	return err
}

// batches yields what fill wrote.
func (s spool) batches() iter.Seq2[[]row, error] {
	return func(yield func([]row, error) bool) {
		for decoder := cbor.NewDecoder(s.file); ; {
			var batch []row
			err := decoder.Decode(&batch)
			if errors.Is(err, io.EOF) || !yield(batch, err) || err != nil {
				return
			}
		}
	}
}

// spoolFailure counts a full disk as an outage.
func spoolFailure(err error) error {
	return fmt.Errorf("%w: no room for the import in the temporary folder: %w", ErrUnavailable, err)
}
