package reframe

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"
)

func TestAClientThatWaitsAsToldIsLetIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLimiter(PostLimit{Requests: 2, Per: 5 * time.Second})
		if first, second, third := l.take(1), l.take(1), l.take(1); first != 0 || second != 0 || third != 3 {
			t.Fatalf("the waits are %d, %d and %d s", first, second, third)
		}
		time.Sleep(3 * time.Second)
		if wait := l.take(1); wait != 0 {
			t.Errorf("%d s more to wait", wait)
		}
	})
}

func TestTheLimiterIsBoundedAndKeepsBusyClients(t *testing.T) {
	l := newLimiter(PostLimit{Requests: 1, Per: time.Hour})
	for client := range uint64(3 * clientsPerGeneration) {
		l.take(client)
		if l.take(0) == 0 {
			t.Fatalf("the busy client was forgotten after %d others", client)
		}
	}
	if kept := len(l.recent) + len(l.older); kept > 2*clientsPerGeneration {
		t.Errorf("%d clients are kept", kept)
	}
}

func TestAClientIsAnAddressOrAnIPv6Network(t *testing.T) {
	for peer, want := range map[string]string{
		"192.0.2.1:1": "192.0.2.1/32", "[::ffff:192.0.2.1]:2": "192.0.2.1/32", "[2001:db8::1:2]:3": "2001:db8::/64", "@": "@",
	} {
		if got := peerNetwork(&http.Request{RemoteAddr: peer}); got != want {
			t.Errorf("%s is %s, want %s", peer, got, want)
		}
	}
}
