package rfc3339

import (
	"encoding/binary"
	"time"
)

// Parse reads a timestamp. It refuses what a time.Time would change: a leap
// second, and a fraction finer than a nanosecond.
func Parse(text string) (time.Time, bool) {
	if len(text) <= wholeLength || text[10]|0x20 != 't' && text[10] != ' ' {
		return time.Time{}, false
	}
	century := two(text, 0)
	year, month, day, dateOK := readPairs(text[2:10], '-')
	hour, minute, second, clockOK := readPairs(text[11:wholeLength], ':')
	if !dateOK || !clockOK || century > 99 || month-1 > 11 || day-1 > 30 || hour > 23 || minute > 59 || second > 59 {
		return time.Time{}, false
	}
	days := daysSinceYearZero(100*century+year, month, day)
	if day > 28 {
		if _, _, actual := date(days); actual != day {
			return time.Time{}, false
		}
	}
	unix := MinUnix + int64(days)*secondsPerDay + int64(hour*3600+minute*60+second)
	if text[wholeLength:] == "Z" {
		return time.Unix(unix, 0).UTC(), true
	}
	return withFractionAndZone(unix, text[wholeLength:])
}

func withFractionAndZone(unix int64, text string) (time.Time, bool) {
	nanos, zone, fractionOK := parseFraction(text)
	offset, zoneOK := parseZone(zone)
	switch t := time.Unix(unix-int64(offset), nanos); {
	case !fractionOK || !zoneOK:
		return time.Time{}, false
	case offset == 0:
		return t.UTC(), true
	default:
		return t.In(time.FixedZone("", offset)), true
	}
}

// readPairs reads the eight bytes that pairs writes.
func readPairs(text string, separator uint64) (a, b, c uint32, ok bool) {
	digits := binary.LittleEndian.Uint64([]byte(text)) ^ (0x3030_003030_003030 | separator<<16 | separator<<40)
	all := 10*digits + digits>>8
	// The sum sets the high bit of a digit above 9, and of a separator above 0.
	ok = (digits+0x7676_7f7676_7f7676|digits)&0x8080808080808080 == 0
	return uint32(uint8(all)), uint32(uint8(all >> 24)), uint32(uint8(all >> 48)), ok
}

// two reads two digits. Anything else gives a number above 99.
func two(text string, i int) uint32 {
	tens, ones := text[i]-'0', text[i+1]-'0'
	if tens > 9 || ones > 9 {
		return 100
	}
	return uint32(tens*10 + ones)
}

func parseFraction(text string) (nanos int64, rest string, ok bool) {
	if text[0] != '.' {
		return 0, text, true
	}
	i := 1
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		if i < fractionLength {
			nanos = nanos*10 + int64(text[i]-'0')
		} else if text[i] != '0' {
			return 0, "", false
		}
	}
	for range fractionLength - i {
		nanos *= 10
	}
	return nanos, text[i:], i > 1
}

func parseZone(text string) (offset int, ok bool) {
	if len(text) != zoneLength {
		return 0, text == "Z" || text == "z"
	}
	hours, minutes := two(text, 1), two(text, 4)
	offset = int(hours*3600 + minutes*60)
	if text[0] == '-' {
		offset = -offset
	}
	return offset, (text[0] == '+' || text[0] == '-') && text[3] == ':' && hours < 24 && minutes < 60
}

func daysSinceYearZero(year, month, day uint32) uint32 {
	year += 400
	if month < 3 {
		year--
		month += 12
	}
	return 365*year + year/4 - year/100 + year/400 + (979*month-2919)/32 + day - 1 - marchShift
}
