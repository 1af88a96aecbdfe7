package framework_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

type itemsInput struct{ Body iter.Seq2[item, error] }

// addSum adds a route that sums a sequence and carelessly ignores its errors. It
// tells of the first item that it takes.
func addSum(s *service, path string, options ...framework.Option) <-chan none {
	taken := make(chan none, 1)
	framework.Handle(s.API, "POST "+path, func(_ context.Context, in itemsInput) (sum int, _ error) {
		for next := range in.Body {
			sum += next.N
			select {
			case taken <- none{}:
			default:
			}
		}
		return sum, nil
	}, options...)
	return taken
}

func TestRequestSequences(t *testing.T) {
	s := servertest.New(t)
	addSum(s, "/sum")
	for _, c := range []struct{ contentType, body, want string }{
		{typeCBORSeq, unhex("a1616e01 bf616e02ff"), "3"},
		{typeCBORSeq, "", "0"},
		{typeNDJSON, "{\"n\":1}\n{\"n\":2}\n", "3"},
		{typeNDJSON, "\xef\xbb\xbf{\"n\":1}\r\n\r\n  \n{\"n\":2}", "3"},
		{typeNDJSON, "\xff\xfe" + strings.Join(strings.Split("{\"n\":1}\r\n{\"n\":2}", ""), "\x00") + "\x00", "3"},
		{typeJSON, `[{"n":1},{"n":2}]`, "3"},
		{typeCBOR, unhex("82 a1616e01 a1616e02"), "3"},
	} {
		send(t, s, "POST /sum", c.body, "Content-Type", c.contentType, "Accept", typeJSON).is(200, c.want)
		send(t, s, "POST /sum", gzipped(c.body), "Content-Type", c.contentType, "Accept", typeJSON, "Content-Encoding", "gzip").is(200, c.want)
	}
}

func TestABadItemDecidesTheResponse(t *testing.T) {
	s := servertest.New(t)
	addSum(s, "/sum")
	for _, c := range []struct {
		contentType, body string
		status            int
		cause             string
	}{
		{typeNDJSON, "{\"n\":1}\n\n{\"n\":\"2\"}\n{\"n\":3}", 400, "item [1].n must be an integer"},
		{typeNDJSON, "{\"n\":1}\n{\"n\":-2}", 422, "item [1].n must not be negative"},
		{typeNDJSON, "{\"n\":1}\n{\"n\":", 400, "item [1]"},
		{typeNDJSON, "{\"n\":1}{\"n\":1}", 400, "item [0]"},
		{typeNDJSON + ";charset=koi8-r", "{\"\xc1\":1}", 400, "koi8-r"},
		{typeCBORSeq, unhex("a1616e01 a1616e"), 400, "item [1] was cut off"},
		{typeCBORSeq, unhex("a1616e01 ff"), 400, "item [1] is not well-formed"},
		{typeJSON, `[{"n":1},{"n":-2}]`, 422, "item [1].n must not be negative"},
		{typeJSON, "", 400, "no body"},
	} {
		t.Run(c.body, func(t *testing.T) {
			send(t, s, "POST /sum", c.body, "Content-Type", c.contentType).fails(c.status, c.cause)
		})
	}
}

func TestAKeyedSequenceTakesAMap(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "POST /count", func(_ context.Context, in struct {
		Body iter.Seq2[item, error] `body:"drafts,optional"`
	}) (count int, _ error) {
		for _, err := range in.Body {
			if err != nil {
				return 0, err
			}
			count++
		}
		return count, nil
	})
	post(t, s, "/count", `{"drafts":[{"n":1},{"n":2}]}`).is(200, "2")
	post(t, s, "/count", "").is(200, "0")
	post(t, s, "/count", `{"drafts":[{"n":1},{"n":-2}]}`).fails(422, "field 'drafts[1].n'")
	post(t, s, "/count", `{"draft":[]}`).fails(400, "'draft'")
}

func TestAnUploadThatIsCutBetweenItemsFails(t *testing.T) {
	s := servertest.New(t)
	addSum(s, "/sum")
	for _, rest := range []string{head("/sum", typeNDJSON, "Transfer-Encoding: chunked") + "8\r\n{\"n\":1}\n\r\n", head("/sum", typeNDJSON, "Content-Length: 16") + "{\"n\":1}\n"} {
		c := dial(t, s, rest)
		_ = c.CloseWrite()
		c.reply().fails(400, "item [1] was cut off")
	}
}

func addDouble(s *service) {
	framework.HandleSeq(s.API, "POST /double", func(_ context.Context, in itemsInput) (iter.Seq2[int, error], error) {
		return func(yield func(int, error) bool) {
			for next, err := range in.Body {
				if err != nil || !yield(2*next.N, nil) {
					return
				}
			}
		}, nil
	})
}

func TestARouteReadsAndWritesAtOnce(t *testing.T) {
	for _, header := range [][]string{nil, {"Expect", "100-continue"}} {
		servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
			addDouble(s)
			upload, writer := io.Pipe()
			defer writer.Close()
			go fmt.Fprintln(writer, `{"n":0}`)
			lines := bufio.NewReader(s.Open(t, "POST", "/double", upload, append(header, "Content-Type", typeNDJSON, "Accept", typeNDJSON)...).Body)
			expectLine(t, lines, "0")
			for n := 1; n < 4; n++ {
				fmt.Fprintf(writer, "{\"n\":%d}\n", n)
				expectLine(t, lines, fmt.Sprint(2*n))
			}
			fmt.Fprintln(writer, `{"n":-1}`)
			expectLine(t, lines, `{"$error":{"code":"invalid_argument","message":"item [4].n must not be negative"}}`)
		})
	}
}

func TestAnUploadThatMakesProgressOutlivesTheServersTimeouts(t *testing.T) {
	const timeout = 400 * time.Millisecond
	servertest.OnBothProtocols(t, func(t *testing.T, s *service) {
		t.Parallel()
		s.Config.ReadTimeout, s.Config.WriteTimeout = timeout, timeout
		addSum(s, "/sum")
		upload, writer := io.Pipe()
		go func() {
			defer writer.Close()
			for range 3 {
				fmt.Fprintln(writer, `{"n":1}`)
				time.Sleep(timeout / 2)
			}
		}()
		read(t, s.Open(t, "POST", "/sum", upload, "Content-Type", typeNDJSON)).is(200, "\x03")
	})
}
