package framework_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

const bodyLimit = 2 << 20

func text(size int) string { return `"` + strings.Repeat("a", size-2) + `"` }

func TestTheBodyLimit(t *testing.T) {
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		echoBody[string](s, "/echo")
		echoBody[string](s, "/roomy", framework.WithLimits(framework.Limits{BodyBytes: 2 * bodyLimit}))
		echoBody[[]int](s, "/numbers")
		post(t, s, "/echo", text(bodyLimit)).is(200, text(bodyLimit))
		post(t, s, "/echo", text(bodyLimit+1)).fails(413, "2 MiB")
		read(t, s.Open(t, "POST", "/echo", chunked(text(bodyLimit+1)), "Content-Type", typeJSON)).fails(413, "2 MiB")
		post(t, s, "/roomy", text(bodyLimit+1)).is(200, text(bodyLimit+1))
		const count = 1_000_000 // More than CBOR libraries take by default.
		list := unhex("9a000f4240") + strings.Repeat("\x01", count)
		send(t, s, "POST /numbers", list, "Content-Type", typeCBOR).is(200, list)
	})
}

func TestADeclaredLengthIsRefusedWithoutItsBytes(t *testing.T) {
	s := servertest.New(t)
	echoBody[[]string](s, "/echo")
	addSum(s, "/sum")
	for start, limit := range map[string]string{
		head("/echo", typeJSON, "Content-Length: 1000000000000"):                         "2 MiB",
		head("/echo", typeJSON, "Content-Length: 1000000000000", "Expect: 100-continue"): "2 MiB",
		head("/sum", typeNDJSON, "Content-Length: 1073741825"):                           "1 GiB",
	} {
		c := dial(t, s, start)
		c.reply().fails(413, limit)
		c.expectClosed()
	}
	send(t, s, "POST /echo", unhex("9b0000ffffffffffff"), "Content-Type", typeCBOR).fails(400)
}

func TestTheLimitsOfASequence(t *testing.T) {
	s := servertest.New(t)
	addSum(s, "/sum")
	addSum(s, "/short", framework.WithLimits(framework.Limits{SequenceBytes: 80}))
	upload := func(path, body string) reply {
		return read(t, s.Open(t, "POST", path, chunked(body), "Content-Type", typeNDJSON, "Accept", typeJSON))
	}
	padded := func(size int) string { return `{"n":1` + strings.Repeat(" ", size-7) + "}\r\n" }
	upload("/sum", padded(bodyLimit)+padded(bodyLimit)).is(200, "2")
	upload("/sum", padded(10)+padded(bodyLimit+1)).fails(413, "item [1]", "2 MiB")
	upload("/short", strings.Repeat("{\"n\":1}\n", 10)).is(200, "10")
	upload("/short", strings.Repeat("{\"n\":1}\n", 10)+"\n").fails(413, "80 bytes")
}

func TestTheNestingLimit(t *testing.T) {
	s := servertest.New(t)
	echoBody[any](s, "/echo")
	echoBody[any](s, "/deep", framework.WithLimits(framework.Limits{Depth: 65}))
	for contentType, nested := range map[string]func(int) string{
		typeJSON: func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) },
		typeCBOR: func(depth int) string { return strings.Repeat("\x81", depth-1) + "\x80" },
	} {
		try := func(path string, depth int) reply {
			return send(t, s, "POST "+path, nested(depth), "Content-Type", contentType, "Accept", contentType)
		}
		try("/echo", 64).is(200, nested(64))
		try("/echo", 65).fails(400, "64")
		try("/echo", 1_000_000).fails(400, "64")
		try("/deep", 65).is(200, nested(65))
	}
}

func TestTheAcceptLimit(t *testing.T) {
	s := servertest.New(t)
	constant(s.API, "GET /one", 1, nil)
	accept := func(size int) string { return typeJSON + ";p=" + strings.Repeat("a", size-len(typeJSON)-3) }
	send(t, s, "GET /one", "", "Accept", accept(4096)).is(200, "1")
	send(t, s, "GET /one", "", "Accept", accept(4097)).fails(400, "Accept", "4 KiB")
	send(t, s, "GET /one", "", "Accept", accept(500_000)).fails(400, "Accept", "4 KiB")
}

func TestAStalledBodyClosesTheConnection(t *testing.T) {
	s := servertest.New(t, framework.WithLimits(framework.Limits{Stall: 200 * time.Millisecond}))
	echoBody[string](s, "/echo")
	addSum(s, "/sum")
	for start, status := range map[string]int{
		head("/echo", typeJSON, "Content-Length: 10") + `"a`:                            408,
		head("/sum", typeNDJSON, "Transfer-Encoding: chunked") + "8\r\n{\"n\":1}\n\r\n": 408,
		head("/echo", "text/plain", "Content-Length: 10"):                               415,
		head("/missing", "text/plain", "Transfer-Encoding: chunked"):                    404,
	} {
		c := dial(t, s, start)
		c.reply().fails(status)
		c.expectClosed()
	}
}

func TestARefusalKeepsTheConnection(t *testing.T) {
	s := servertest.New(t)
	echoBody[string](s, "/echo")
	c := dial(t, s, head("/echo", "text/plain", "Content-Length: 3")+`"a"`)
	c.reply().fails(415)
	time.Sleep(600 * time.Millisecond) // Past the wait for an unwanted body.
	c.say(head("/echo", typeJSON, "Content-Length: 3") + `"a"`)
	c.reply().is(200, `"a"`)
}

func TestASingleValueDoesNotOutliveTheServersReadTimeout(t *testing.T) {
	s := servertest.New(t)
	s.Config.ReadTimeout = 300 * time.Millisecond
	echoBody[string](s, "/echo")
	c := dial(t, s, head("/echo", typeJSON, "Content-Length: 1000"))
	for range 10 {
		time.Sleep(50 * time.Millisecond)
		fmt.Fprint(c, " ")
	}
	c.reply().fails(408)
}

func TestTheLongestStallIsNoLimit(t *testing.T) {
	s := servertest.New(t, framework.WithLimits(framework.Limits{Stall: math.MaxInt64}))
	echoBody[string](s, "/echo")
	long := `"` + strings.Repeat("a", 1<<16) + `"` // more than arrives with the header
	send(t, s, "POST /echo", long, "Content-Type", typeJSON, "Accept", typeJSON).is(200, long)
}
