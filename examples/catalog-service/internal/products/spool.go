package products

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
)

// spool holds drafts in a temporary file.
type spool struct {
	file *os.File
}

// spooled is a draft without its keys, which would take much of the file.
type spooled struct {
	_           struct{} `cbor:",toarray"`
	SKU, Name   string
	Description *string
	PriceCents  int64
	Tags        []string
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

func (s spool) fill(drafts iter.Seq2[catalog.ProductDraft, error]) error {
	buffer := bufio.NewWriterSize(s.file, 64<<10)
	encoder := cbor.NewEncoder(buffer)
	for d, err := range drafts {
		if err != nil {
			return err
		}
		if err := encoder.Encode(spooled{SKU: d.SKU, Name: d.Name, Description: d.Description, PriceCents: d.PriceCents, Tags: d.Tags}); err != nil {
			return spoolFailure(err)
		}
	}
	if err := buffer.Flush(); err != nil {
		return spoolFailure(err)
	}
	return nil
}

// drafts yields what fill wrote, from the start each time.
func (s spool) drafts() iter.Seq2[catalog.ProductDraft, error] {
	return func(yield func(catalog.ProductDraft, error) bool) {
		// The route has bounded each draft already. These options are valid.
		mode, _ := cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()
		decoder := mode.NewDecoder(bufio.NewReaderSize(io.NewSectionReader(s.file, 0, math.MaxInt64), 64<<10))
		for {
			var d spooled
			err := decoder.Decode(&d)
			draft := catalog.ProductDraft{SKU: d.SKU, Name: d.Name, Description: d.Description, PriceCents: d.PriceCents, Tags: d.Tags}
			if errors.Is(err, io.EOF) || !yield(draft, err) || err != nil {
				return
			}
		}
	}
}

// draft returns the one at index, or the zero draft if it cannot be read.
func (s spool) draft(index int) catalog.ProductDraft {
	for draft := range s.drafts() {
		if index == 0 {
			return draft
		}
		index--
	}
	return catalog.ProductDraft{}
}

// spoolFailure counts a full disk as an outage.
func spoolFailure(err error) error {
	cause := fmt.Errorf("no room for the import in the temporary folder: %w", err)
	return apierror.Unavailable("the import cannot be stored now: try again shortly").WithCause(cause)
}
