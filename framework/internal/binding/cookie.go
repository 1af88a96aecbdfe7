package binding

import (
	"iter"
	"net/http"
	"strings"
)

// cookiesIn yields the name of each cookie in the lines of a Cookie header, and its
// whole name=value. net/http drops in silence those with quotes, backslashes or
// text beyond ASCII, all of which browsers send.
func cookiesIn(lines []string) iter.Seq2[string, string] {
	return func(yield func(name, pair string) bool) {
		for _, line := range lines {
			for pair := range strings.SplitSeq(line, ";") {
				pair = strings.Trim(pair, blanks)
				name, _, _ := strings.Cut(pair, "=")
				if pair != "" && !yield(strings.TrimRight(name, blanks), pair) {
					return
				}
			}
		}
	}
}

// cookieTexts returns the first cookie of the parameter's name: a browser sends
// one for each path that matches, the most specific first.
func (p *Parameter) cookieTexts(request *http.Request) []string {
	for name, pair := range cookiesIn(request.Header["Cookie"]) {
		if name != p.Name {
			continue
		}
		_, value, _ := strings.Cut(pair, "=")
		// http.SetCookie puts quotes around a value with a space or a comma.
		if strings.Count(value, `"`) == 2 && value[0] == '"' && value[len(value)-1] == '"' {
			value = value[1 : len(value)-1]
		}
		return []string{value}
	}
	return nil
}

// AddCookies adds the cookies in lines to header, in place of any with the same
// names. It leaves one line, since a cookie jar drops all others.
func AddCookies(header http.Header, lines ...string) {
	if len(lines) == 0 {
		return
	}
	isReplaced := map[string]bool{}
	for name := range cookiesIn(lines) {
		isReplaced[name] = true
	}
	var kept []string
	for name, pair := range cookiesIn(header["Cookie"]) {
		if !isReplaced[name] {
			kept = append(kept, pair)
		}
	}
	header.Set("Cookie", strings.Join(append(kept, lines...), "; "))
}
