package conjurego_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework/conjure"
)

// testServer plays the verification client against the generated server.
func (s *suite) testServer(t *testing.T) {
	url := s.startServer(t)
	tally(t, "JSON", 481, s.bodies, func(c testCase) error {
		return s.echo(url, c, conjure.MediaTypeBareJSON, "*/*; q=0.5, application/json", conjure.MediaTypeBareJSON)
	})
	for _, pair := range [][2]string{
		{conjure.MediaTypeCBOR, conjure.MediaTypeCBOR}, {conjure.MediaTypeCBOR, conjure.MediaTypeJSON}, {conjure.MediaTypeJSON, conjure.MediaTypeCBOR},
	} {
		sent := pair[0]
		answered := pair[1]
		tally(t, sent+" answered as "+answered, 238, positives(s.bodies), func(c testCase) error {
			return s.echo(url, c, sent, answered+", "+sent, answered)
		})
	}
}

func (s *suite) startServer(t *testing.T) (url string) {
	command := exec.Command(s.driver, "serve")
	input := orPanic(command.StdinPipe())
	output := orPanic(command.StdoutPipe())
	command.Stderr = t.Output()
	must(t, command.Start())
	t.Cleanup(func() {
		input.Close()
		must(t, command.Wait())
	})
	url, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(url)
}

func (s *suite) echo(url string, c testCase, sent, accept, answered string) error {
	body, contentType := s.bodyOf(c, sent)
	request := orPanic(http.NewRequest(http.MethodPost, url+"/body/get"+c.typeName(), bytes.NewReader(body)))
	request.Header.Set("Content-Type", contentType)
	request.Header.Set("Accept", accept)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	switch status := response.StatusCode; {
	case err != nil:
		return err
	case !c.isPositive && status == http.StatusBadRequest && bytes.Contains(data, []byte(`"errorCode":"INVALID_ARGUMENT"`)):
		return nil
	case c.isPositive && (status == http.StatusOK && len(data) > 0 || status == http.StatusNoContent):
		return s.checkBody(c, answered, data, response.Header.Get("Content-Type"))
	}
	return fmt.Errorf("the answer is %s: %.200q", response.Status, data)
}
