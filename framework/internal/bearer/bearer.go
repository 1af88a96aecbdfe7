// Package bearer reads and writes the Authorization header of RFC 6750.
package bearer

import "strings"

const scheme = "Bearer"

// Token returns the token in an Authorization header, without the white space
// around it. It returns "" if the header has another scheme or no token. The
// scheme may be in any letter case, and the token's syntax is not checked.
func Token(authorization string) string {
	name, token, _ := strings.Cut(authorization, " ")
	if !strings.EqualFold(name, scheme) {
		return ""
	}
	return strings.TrimSpace(token)
}

// Header returns the Authorization header that carries token.
func Header(token string) string { return scheme + " " + token }
