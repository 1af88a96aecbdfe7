package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"net/netip"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/callerid"
	"github.com/cratewire/cratewire/internal/keystore"
)

// describeKeyed returns the hashes by which a store knows a request. A body that the handler
// would read as it comes is read into body first.
//
// What is hashed here is a stored format: after a change, a retry would miss its key.
func describeKeyed(x *Exchange, body *spool) (request keystore.Request, err error) {
	key, err := parseKey(x.Request.Header[keyHeader])
	if err != nil {
		return request, err
	}
	if err := refuseSequence(x); err != nil {
		return request, err
	}
	identity := x.Identity()
	caller, err := callerid.Of(identity.Caller)
	if err != nil {
		return request, apierror.Internal(err)
	}
	owner := []string{caller.Name}
	if identity.Signer != nil {
		owner = append(owner, "signer", *identity.Signer)
	}
	request.Sender = hashOf(owner...)
	if caller.Name == "" && identity.Signer == nil {
		// Middleware may know who this is. Cookies change too often to name the owner.
		owner = append(owner, "credentials", x.Request.Header.Get("Authorization"))
		caller.Details = strings.Join(x.Request.Header["Cookie"], "; ")
		request.Sender = hashOf("address", networkOf(x.Request.RemoteAddr))
		request.IsAnonymous = true
	}
	request.ID = hashOf(append(owner, key)...)

	content, err := hashBody(x, body)
	if err != nil {
		return request, err
	}
	target := x.Request.URL
	// The parameters tell /a%2Fb/c from /a/b%2Fc. The key keeps a reader of the store from guessing at a body.
	parts := []string{key, caller.Details, x.Request.Method, target.Path, target.RawQuery, string(content[:])}
	request.Fingerprint = hashOf(append(parts, x.route.service.router.PathParameters(x.Store())...)...)
	return request, nil
}

// hashOf gives different lists different hashes.
func hashOf(parts ...string) keystore.Digest {
	data := make([]byte, 0, 256)
	for _, part := range parts {
		data = binary.AppendUvarint(data, uint64(len(part)))
		data = append(data, part...)
	}
	return sha256.Sum256(data)
}

// quotedKey matches a string of RFC 8941, and keyEscapes undoes its escapes.
var (
	quotedKey  = regexp.MustCompile(`^"([^"\\]|\\["\\])*"$`)
	keyEscapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

func parseKey(lines []string) (string, error) {
	const maxLength = 255
	if len(lines) != 1 {
		return "", apierror.BadRequest("the request must have only one Idempotency-Key")
	}
	key := strings.Trim(lines[0], " \t")
	if strings.HasPrefix(key, `"`) && len(key) <= 2*(maxLength+1) { // Any longer one is too long, whatever its escapes.
		if !quotedKey.MatchString(key) {
			return "", apierror.BadRequest(`the Idempotency-Key starts with a quote, so it must end with one, and have \ only before \ or "`)
		}
		key = keyEscapes.Replace(key[1 : len(key)-1])
	}
	switch {
	case key == "":
		return "", apierror.BadRequest("the Idempotency-Key must not be empty")
	case strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' }):
		return "", apierror.BadRequest("the Idempotency-Key must be printable ASCII")
	case len(key) > maxLength:
		return "", apierror.BadRequest("the Idempotency-Key must be at most %d characters", maxLength)
	}
	return key, nil
}

func refuseSequence(x *Exchange) error {
	const advice = "leave the key out, or use a type that holds one value"
	if c := x.content; c != nil && c.requestType != nil && c.requestType.IsSequence() {
		return apierror.BadRequest("an Idempotency-Key cannot go with a request that is a sequence (%s): %s", c.requestType.MediaType, advice)
	}
	if x.responseType.IsSequence() {
		return apierror.BadRequest("an Idempotency-Key cannot go with a response that is a sequence (%s): %s", x.responseType.MediaType, advice)
	}
	return nil
}

// networkOf returns the IPv4 address of a peer, or the IPv6 network that one host is given.
func networkOf(remoteAddr string) string {
	peer, _ := netip.ParseAddrPort(remoteAddr) // Peers without an address count as one.
	address := peer.Addr().Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network.String()
}
