package migrate

import (
	"fmt"
	"regexp"
	"strings"
)

// A statement is what goose would send in one piece.
type statement struct {
	place string // file:line
	sql   string
}

var (
	annotation         = regexp.MustCompile(`^--\s*\+goose\s+(.*)$`)
	transactionControl = regexp.MustCompile(`(?i)^(BEGIN|START|COMMIT|ROLLBACK)(\s+(DEFERRED|IMMEDIATE|EXCLUSIVE|TRANSACTION|WORK))*\s*;`)
)

// parse reads the Up section of a goose file. goose does not export its parser, and
// its runner can neither lock within a transaction nor put several files in one.
func (f *file) parse(text string) error {
	var (
		section string
		inBlock bool
		start   string // where the open statement is
		lines   []string
		number  int
	)
	for line := range strings.Lines(strings.TrimPrefix(text, "\uFEFF")) {
		number++
		place := fmt.Sprintf("%s:%d", f.name, number)
		trimmed := strings.TrimSpace(line)
		ends := false
		word := ""
		if match := annotation.FindStringSubmatch(trimmed); match != nil {
			word = strings.ToLower(match[1])
		}
		switch {
		case word == "up" && section == "", word == "down" && section == "up":
			section = word
		case word == "no transaction":
			f.noTransaction = true
		case section == "down":
		case word == "statementbegin" && !inBlock, word == "statementend" && inBlock:
			ends = inBlock
			inBlock = !inBlock
		case word != "":
			return fmt.Errorf("%s: %q is out of place or not supported", place, trimmed)
		case len(lines) == 0 && (trimmed == "" || strings.HasPrefix(trimmed, "--")):
		case section == "":
			return fmt.Errorf("%s: the line \"-- +goose Up\" must come before the first statement", place)
		default:
			if len(lines) == 0 {
				start = place
			}
			lines = append(lines, strings.TrimRight(line, "\r\n"))
			ends = !inBlock && endsStatement(line)
		}
		if ends && len(lines) > 0 {
			f.statements = append(f.statements, statement{start, strings.TrimSpace(strings.Join(lines, "\n"))})
			lines = nil
		}
	}
	switch {
	case section == "":
		return fmt.Errorf("%s lacks the line \"-- +goose Up\"", f.name)
	case inBlock:
		return fmt.Errorf("%s lacks the line \"-- +goose StatementEnd\"", f.name)
	case len(lines) > 0:
		return fmt.Errorf("%s: the statement has no semicolon at the end of its last line", start)
	}
	return f.refuseTransactionControl()
}

// endsStatement is goose's rule: the last word before any comment ends in a semicolon.
func endsStatement(line string) bool {
	last := ""
	for word := range strings.FieldsSeq(line) {
		if strings.HasPrefix(word, "--") {
			break
		}
		last = word
	}
	return strings.HasSuffix(last, ";")
}

func (f *file) refuseTransactionControl() error {
	for _, s := range f.statements {
		if transactionControl.MatchString(s.sql) {
			return fmt.Errorf("%s: a migration cannot begin or end a transaction; it runs in one already", s.place)
		}
	}
	return nil
}
