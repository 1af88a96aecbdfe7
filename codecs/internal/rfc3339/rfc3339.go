// Package rfc3339 formats and parses timestamps. It is several times faster
// than package time, and takes the grammar of RFC 3339 and no more.
package rfc3339

import (
	"encoding/binary"
	"slices"
	"time"
)

// RFC 3339 has the years 0000 to 9999. These are their ends, in Unix seconds.
const (
	MinUnix = -62167219200
	MaxUnix = 253402300799
)

const (
	secondsPerDay = 24 * 60 * 60
	daysPer400    = 146097
	// marchShift counts the days from 1 March of the year -400 to the year 0000.
	// Years that start in March have their leap day last.
	marchShift = daysPer400 - 60

	wholeLength    = len("2006-01-02T15:04:05")
	fractionLength = len(".999999999")
	zoneLength     = len("+07:00")
)

// Room is space for the longest text in UTC, and for what is written past it.
const Room = 32

// PutUTC writes t in UTC with 0, 3, 6 or 9 digits of fraction. It returns the
// length, which is 0 if the year is out of range.
func PutUTC(out *[Room]byte, t time.Time) int {
	if !putClock(out, t.Unix()) {
		return 0
	}
	length := putFraction(out, uint32(t.Nanosecond()))
	out[length] = 'Z'
	return length + 1
}

// Append appends t with its offset and the shortest fraction, as encoding/json
// does. An offset that RFC 3339 cannot express becomes UTC, to keep the instant.
func Append(dst []byte, t time.Time) ([]byte, bool) {
	_, offset := t.Zone()
	if offset%60 != 0 || offset <= -secondsPerDay || offset >= secondsPerDay {
		offset = 0
	}
	start := len(dst)
	dst = slices.Grow(dst, Room)
	out := (*[Room]byte)(dst[start : start+Room])
	if !putClock(out, t.Unix()+int64(offset)) {
		return dst, false
	}
	dst = dst[:start+putFraction(out, uint32(t.Nanosecond()))]
	for t.Nanosecond() != 0 && dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	if offset == 0 {
		return append(dst, 'Z'), true
	}
	sign := byte('+')
	if offset < 0 {
		sign = '-'
		offset = -offset
	}
	zone := pairs(uint32(offset/3600), uint32(offset/60%60), 0, ':')
	return binary.LittleEndian.AppendUint64(dst, zone<<8|uint64(sign))[:len(dst)+zoneLength], true
}

// putClock writes the date and the time of day, unless the year is out of range.
func putClock(out *[Room]byte, unix int64) bool {
	seconds := uint64(unix - MinUnix)
	if seconds > MaxUnix-MinUnix {
		return false
	}
	clock := uint32(seconds % secondsPerDay)
	binary.LittleEndian.PutUint64(out[11:], pairs(clock/3600, clock/60-clock/3600*60, clock%60, ':'))
	year, month, day := date(uint32(seconds / secondsPerDay))
	out[0] = '0' + byte(year/1000)
	out[1] = '0' + byte(year/100-year/1000*10)
	out[10] = 'T'
	binary.LittleEndian.PutUint64(out[2:], pairs(year%100, month, day, '-'))
	return true
}

// putFraction writes after the clock, and returns the length of both.
func putFraction(out *[Room]byte, nanos uint32) int {
	if nanos == 0 {
		return wholeLength
	}
	return putDigitGroups(out, nanos)
}

func putDigitGroups(out *[Room]byte, nanos uint32) int {
	out[wholeLength] = '.'
	length := wholeLength + 1
	for nanos != 0 {
		group := nanos / 1e6
		out[length] = '0' + byte(group/100)
		out[length+1] = '0' + byte(group/10%10)
		out[length+2] = '0' + byte(group%10)
		nanos = nanos % 1e6 * 1e3
		length += 3
	}
	return length
}

// pairs writes three numbers below 100 at once, as "aa:bb:cc" in a little-endian word.
func pairs(a, b, c uint32, separator uint64) uint64 {
	all := uint64(a) | uint64(b)<<24 | uint64(c)<<48
	tens := all * 103 >> 10 & 0x000f_00000f_00000f
	return all<<8 - tens*(10<<8-1) + (0x3030_003030_003030 | separator<<16 | separator<<40)
}

// date splits a count of days since 0000-01-01, by the method of Neri and
// Schneider, "Euclidean affine functions and their application to calendar
// algorithms".
func date(days uint32) (year, month, day uint32) {
	n := 4*(days+marchShift) + 3
	ofCentury := n%daysPer400 | 3
	packed := 2141*(ofCentury%1461/4) + 197913
	year = 100*(n/daysPer400) + ofCentury/1461 - 400
	month = packed >> 16
	day = packed&0xffff/2141 + 1
	if month > 12 {
		return year + 1, month - 12, day
	}
	return year, month, day
}
