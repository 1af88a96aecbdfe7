package framework_test

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/jwtauth"
)

func TestARenewedTokenFindsItsKey(t *testing.T) {
	const secret = "a secret that only this test knows"
	type registered struct {
		jwt.RegisteredClaims
		Tenant string `json:"tenant"`
	}
	type renamed struct {
		Name    string `json:"sub"`
		Shop    string `json:"tenant"`
		Expires int64  `json:"exp"`
		Serial  string `json:"jti"`
	}
	for name, authenticator := range map[string]framework.Option{
		"a map":             framework.WithAuthenticator(jwtauth.HMAC[map[string]any](secret)),
		"registered claims": framework.WithAuthenticator(jwtauth.HMAC[*registered](secret)),
		"names of its own":  framework.WithAuthenticator(jwtauth.HMAC[renamed](secret)),
	} {
		t.Run(name, func(t *testing.T) {
			s := withKeys(t, authenticator)
			countRuns(s, "POST /pay", nil)
			serial := 0
			pay := func(subject, tenant string, lifetime time.Duration) reply {
				serial++
				claims := map[string]any{"sub": subject, "tenant": tenant, "iat": 1000 + serial, "jti": strconv.Itoa(serial)}
				token, err := jwtauth.SignHMAC(secret, claims, lifetime)
				if err != nil {
					t.Fatal(err)
				}
				return keyed(t, s, "POST /pay", "k", "", "Authorization", "Bearer "+token)
			}
			pay("ann", "north", time.Minute).isFirst(200, "1")
			pay("ann", "north", time.Hour).isReplay(200, "1")
			pay("ann", "north", -time.Hour).fails(401, "expired")
			pay("bob", "north", time.Hour).isFirst(200, "2")
			pay("ann", "south", time.Hour).isFirst(200, "3")
			keyed(t, s, "POST /pay", "k", "").isFirst(200, "4")
		})
	}
}

type (
	hiddenName struct{ name *string }
	redacted   string
	account    struct {
		ID       int
		Balance  int
		LastSeen time.Time
	}
	admin       account
	lockedUser  struct{ sync.Mutex }
	linkedUser  struct{ Friend *linkedUser }
	namedByHand struct {
		Login   string
		Balance int
		Done    func()
	}
)

func (redacted) String() string               { return "secret" }
func (redacted) MarshalText() ([]byte, error) { return []byte("secret"), nil }
func (n *namedByHand) CallerID() string       { return n.Login }

func TestWhoIsTheSameCaller(t *testing.T) {
	const same, other, unclear, unusable = "same", "other", "unclear", "unusable"
	selfLinked := new(linkedUser)
	selfLinked.Friend = selfLinked
	for name, test := range map[string]struct {
		first, second any
		want          string
	}{
		"equal behind pointers":  {hiddenName{new("ann")}, &hiddenName{new("ann")}, same},
		"unexported fields":      {hiddenName{new("ann")}, hiddenName{new("bob")}, other},
		"text that is redacted":  {redacted("ann"), redacted("bob"), other},
		"where a text ends":      {[]string{"a", "b,c"}, []string{"a,b", "c"}, other},
		"the keys of a set":      {map[int]struct{}{1: {}}, map[int]struct{}{2: {}}, other},
		"another type":           {account{ID: 1}, admin{ID: 1}, other},
		"another issuer":         {map[string]any{"sub": "1", "iss": "a"}, map[string]any{"sub": "1", "iss": "b"}, other},
		"another organization":   {map[string]any{"sub": "1", "org_id": 1}, map[string]any{"sub": "1", "org_id": 2}, other},
		"a time":                 {account{ID: 1}, account{ID: 1, LastSeen: time.Now()}, same},
		"a field beside the id":  {account{ID: 1, Balance: 9}, account{ID: 1, Balance: 8}, unclear},
		"a field and no id":      {account{Balance: 9}, account{Balance: 8}, other},
		"a value with no fields": {struct{}{}, struct{}{}, other},
		"the same CallerID":      {namedByHand{Login: "ann", Balance: 9}, &namedByHand{Login: "ann", Balance: 8}, same},
		"another CallerID":       {namedByHand{Login: "ann"}, namedByHand{Login: "bob"}, other},
		"an empty CallerID":      {namedByHand{}, namedByHand{}, other},
		"a lock":                 {1, &lockedUser{}, unusable},
		"a cycle":                {1, selfLinked, unusable},
	} {
		t.Run(name, func(t *testing.T) {
			s := withKeys(t, framework.WithAuthenticator(func(_ context.Context, r *http.Request) (any, bool, error) {
				return map[string]any{"first": test.first, "second": test.second}[r.Header.Get("Authorization")], true, nil
			}))
			countRuns(s, "POST /pay", nil)
			keyed(t, s, "POST /pay", "k", "", "Authorization", "first").isFirst(200, "1")
			second := keyed(t, s, "POST /pay", "k", "", "Authorization", "second")
			switch test.want {
			case same:
				second.isReplay(200, "1")
			case other:
				second.isFirst(200, "2")
			case unclear:
				second.fails(422, "credentials")
			case unusable:
				second.fails(500)
				if !strings.Contains(s.Log.String(), "give it the method CallerID() string") {
					t.Errorf("the log has no advice: %s", s.Log)
				}
			}
		})
	}
}

func TestAnonymousCallersAreToldApartByTheirHeaders(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", nil)
	keyed(t, s, "POST /pay", "k", "", "Authorization", "Basic YW5uOg==").isFirst(200, "1")
	keyed(t, s, "POST /pay", "k", "", "Authorization", "Basic Ym9iOg==").isFirst(200, "2")
	keyed(t, s, "POST /pay", "k", "", "Authorization", "Basic YW5uOg==").isReplay(200, "1")
	keyed(t, s, "POST /pay", "k", "", "Cookie", "session=ann").isFirst(200, "3")
	keyed(t, s, "POST /pay", "k", "", "Cookie", "session=ann").isReplay(200, "3")
	keyed(t, s, "POST /pay", "k", "", "Cookie", "session=bob").fails(422, "credentials")
}
