package main_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/jwtauth"
)

func TestToken(t *testing.T) {
	type caller struct {
		ID      int64 `json:"id"`
		Expires int64 `json:"exp"`
	}
	const claims = `{"id": 9007199254740993}`
	t.Setenv("CRATEWIRE_JWT_SECRET", "from the variable")
	for secret, got := range map[string]result{
		"from the flag":     run(t, t.TempDir(), "", "token", "--secret", "from the flag", claims),
		"from the variable": run(t, t.TempDir(), "\ufeff"+claims+"\r\n", "token", "-"),
	} {
		got.expect(t, result{0, ".", ""})
		request := &http.Request{Header: http.Header{"Authorization": {"Bearer " + strings.TrimSuffix(got.stdout, "\n")}}}
		found, _, err := jwtauth.HMAC[caller](secret)(t.Context(), request)
		left := time.Until(time.Unix(found.Expires, 0))
		if err != nil || found.ID != 1<<53+1 || left > time.Hour || left < 59*time.Minute {
			t.Errorf("%s: got %+v, %v, good for %v", secret, found, err, left)
		}
	}
}

func TestTokenRefuses(t *testing.T) {
	t.Setenv("CRATEWIRE_JWT_SECRET", "")
	for args, want := range map[string]string{
		"token {}":                       "token needs --secret",
		"token --secret s":               "token needs the claims",
		"token --secret s {id:ada}":      "put them in single quotes",
		"token --secret s [1]":           "must be a JSON object",
		"token --secret s null":          "must be a JSON object",
		`token --secret s {"a":1,"a":2}`: "must be a JSON object",
	} {
		run(t, t.TempDir(), "", strings.Fields(args)...).expect(t, result{2, "", want})
	}
}
