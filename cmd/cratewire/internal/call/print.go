package call

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
)

// maxValueBytes bounds one value, or one item of a list or a sequence.
const maxValueBytes = 64 << 20

// Printer writes an answer as text that a terminal shows and does not obey.
type Printer struct {
	// Out takes the answer, and Notes what is said about it.
	Out, Notes io.Writer
	// IsTerminal indents single values, and keeps binary bodies off Out.
	IsTerminal bool
	// Diagnostic prints CBOR in the notation of RFC 8949, and Head the status and the headers first.
	Diagnostic, Head bool

	out       *bufio.Writer
	text      []byte
	hasWarned bool
}

func (p *Printer) print(response *http.Response) error {
	p.out = bufio.NewWriter(p.Out)
	if p.Head {
		p.printHead(response)
	}
	err := p.printBody(response.Header.Get("Content-Type"), bufio.NewReader(flushingReader{response.Body, p.out}))
	return cmp.Or(p.out.Flush(), statusFailure(response), err)
}

func (p *Printer) printHead(response *http.Response) {
	fmt.Fprintf(p.out, "%s %s\n", response.Proto, escaped(nil, []byte(response.Status)))
	for _, name := range slices.Sorted(maps.Keys(response.Header)) {
		for _, value := range response.Header[name] {
			fmt.Fprintf(p.out, "%s\n", escaped(nil, []byte(name+": "+value)))
		}
	}
	fmt.Fprintln(p.out)
}

func (p *Printer) printBody(contentType string, body *bufio.Reader) error {
	if _, err := body.Peek(1); err != nil {
		return readError(withoutEOF(err))
	}
	mediaType, parameters, _ := mime.ParseMediaType(contentType)
	format, known := formatOf(contentType)
	switch {
	case known && isCBOR(format):
		return p.printValues(format, body)
	case known:
		return p.printValues(format, bufio.NewReader(charset.NewReader(body, parameters["charset"])))
	case strings.HasPrefix(mediaType, "text/") || strings.HasSuffix(mediaType, "xml"):
		return readError(copyEscaped(p.out, body))
	case p.IsTerminal:
		return fmt.Errorf("the answer has the type %q, which is not text: send the output to a file", contentType)
	}
	_, err := io.Copy(p.out, body)
	return readError(err)
}

func readError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the answer is not whole: %w", err)
}

func (p *Printer) printValues(format framing.Format, body *bufio.Reader) error {
	const cborArray = 4
	first, _ := body.Peek(1) // The reader below reports any error.
	switch {
	case format.IsSequence():
		items := framing.NewReader(format, body, maxValueBytes)
		return withLastEventID(p.printSequence(format, items), items)
	case len(first) > 0 && (isCBOR(format) && first[0]>>5 == cborArray || !isCBOR(format) && first[0] == '['):
		return p.printList(format, body)
	}
	data, err := readWhole(body)
	if err != nil {
		return err
	}
	return p.printValue(format, "", data, "\n", p.IsTerminal)
}

func readWhole(body io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(body, maxValueBytes+1))
	if len(data) > maxValueBytes {
		return nil, fmt.Errorf("the answer is one value of more than %d MiB", maxValueBytes>>20)
	}
	return data, readError(err)
}

// printSequence prints each item on a line, as it arrives.
func (p *Printer) printSequence(format framing.Format, items *framing.Reader) error {
	for {
		item, err := items.Next()
		if err != nil {
			return readError(withoutEOF(err))
		}
		if failure, isFailure := format.Failure(item); isFailure {
			before, after := `{"$error":`, "}\n"
			if p.Diagnostic && isCBOR(format) {
				before, after = "48900(", ")\n"
			}
			return cmp.Or(p.printValue(format, before, failure, after, false), error(&AnswerError{"the sequence ended with an error"}))
		}
		if err := p.printValue(format, "", item, "\n", false); err != nil {
			return err
		}
	}
}

// withLastEventID says where to resume an event stream that has failed, since ids are not printed.
func withLastEventID(err error, items *framing.Reader) error {
	if err == nil || items.LastEventID() == "" {
		return err
	}
	return fmt.Errorf("%w; to resume, send the header Last-Event-ID: %.200s", err, items.LastEventID())
}

// printList prints an array with each item on a line, so that a long one is never held whole.
// One that is cut off is left open, so that no reader takes it for all.
func (p *Printer) printList(format framing.Format, body io.Reader) error {
	items := framing.NewReader(format, body, maxValueBytes)
	for before, end := "[\n  ", "[]\n"; ; before, end = ",\n  ", "\n]\n" {
		item, err := items.Next()
		if err == io.EOF {
			_, err = p.out.WriteString(end)
			return err
		}
		if err != nil {
			return readError(err)
		}
		if err := p.printValue(format, before, item, "", false); err != nil {
			return err
		}
	}
}

func (p *Printer) printValue(format framing.Format, before string, value []byte, after string, indent bool) error {
	text, isJSON, err := p.asText(format, value)
	if err != nil {
		return fmt.Errorf("the answer is not valid %s: %w", format.MediaType, err)
	}
	if isJSON && indent {
		text, _ = jsontext.AppendFormat(nil, text, jsontext.Multiline(true), jsontext.WithIndent("  ")) // It was read as JSON.
	}
	line := append(p.out.AvailableBuffer(), before...)
	for part := range bytes.Lines(text) {
		content, hasBreak := bytes.CutSuffix(part, []byte("\n"))
		line = escaped(line, content)
		if hasBreak {
			line = append(line, '\n')
		}
	}
	_, err = p.out.Write(append(line, after...))
	return err
}

// asText returns a value on one line. That is valid until the next call.
func (p *Printer) asText(format framing.Format, value []byte) (text []byte, isJSON bool, err error) {
	if !isCBOR(format) {
		p.text, err = jsontext.AppendFormat(p.text[:0], value, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
		return p.text, true, err
	}
	var reason error
	if !p.Diagnostic {
		p.text, reason = toJSON(p.text[:0], value)
		if reason == nil {
			return p.text, true, nil
		}
	}
	notation, err := diagnose(value)
	if reason != nil && err == nil && !p.hasWarned {
		p.hasWarned = true
		fmt.Fprintf(p.Notes, "cratewire: a value has no form in JSON, and is in diagnostic notation: %s\n", escaped(nil, []byte(reason.Error())))
	}
	return []byte(notation), false, err
}

func diagnose(value []byte) (string, error) {
	const most = 1<<31 - 1
	mode, err := cbor.DiagOptions{MaxNestedLevels: maxDepth, MaxArrayElements: most, MaxMapPairs: most}.DiagMode()
	if err != nil {
		return "", err
	}
	return mode.Diagnose(value)
}
