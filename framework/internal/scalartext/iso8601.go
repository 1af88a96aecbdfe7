package scalartext

import (
	"strings"
	"time"
)

// ISO8601 reads a calendar date and a time with an offset, in the extended or the
// basic form. The seconds may be left out, as Java does for zero. Package time's
// parser is both laxer and narrower than that.
func ISO8601(text string) (time.Time, bool) {
	s := timeScanner{rest: text}
	year := s.number(4, 9999)
	s.isExtended = strings.HasPrefix(s.rest, "-")
	month := s.part("-", 12)
	day := s.part("-", 31)
	s.expect("T")
	hour := s.number(2, 23)
	minute := s.part(":", 59)
	var second, nanos int
	if s.atPart() {
		second = s.part(":", 59)
		nanos = s.fraction()
	}
	t := time.Date(year, time.Month(month), day, hour, minute, second, nanos, s.zone())
	if s.failed || s.rest != "" || month == 0 || t.Day() != day {
		return time.Time{}, false
	}
	return t, true
}

type timeScanner struct {
	rest               string
	isExtended, failed bool
}

func (s *timeScanner) skip(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *timeScanner) expect(prefix string) { s.failed = !s.skip(prefix) || s.failed }

func (s *timeScanner) atDigit() bool { return s.rest != "" && s.rest[0]-'0' < 10 }

func (s *timeScanner) atPart() bool { return s.atDigit() || strings.HasPrefix(s.rest, ":") }

func (s *timeScanner) number(digits, highest int) (n int) {
	for range digits {
		if !s.atDigit() {
			s.failed = true
			return 0
		}
		n = n*10 + int(s.rest[0]-'0')
		s.rest = s.rest[1:]
	}
	s.failed = s.failed || n > highest
	return n
}

// part reads two digits, which in the extended form follow a separator.
func (s *timeScanner) part(separator string, highest int) int {
	if s.isExtended {
		s.expect(separator)
	}
	return s.number(2, highest)
}

// fraction reads up to nine digits, and leaves a tenth to fail as a zone.
func (s *timeScanner) fraction() (nanos int) {
	if !s.skip(".") && !s.skip(",") {
		return 0
	}
	for scale := int(1e8); scale == 1e8 || scale > 0 && s.atDigit(); scale /= 10 {
		nanos += scale * s.number(1, 9)
	}
	return nanos
}

func (s *timeScanner) zone() *time.Location {
	if s.skip("Z") {
		return time.UTC
	}
	sign := 1
	if s.skip("-") {
		sign = -1
	} else {
		s.expect("+")
	}
	minutes := 60 * s.number(2, 23)
	if s.atPart() {
		s.skip(":")
		minutes += s.number(2, 59)
	}
	if minutes == 0 {
		return time.UTC
	}
	return time.FixedZone("", sign*minutes*60)
}
