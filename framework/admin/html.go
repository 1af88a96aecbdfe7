package admin

import (
	"errors"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/admin/internal/page"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
)

// htmlCodec makes the page one more format of the registry.
type htmlCodec struct{ page.Page }

func (htmlCodec) MediaType() string { return "text/html" }

func (c htmlCodec) Append(dst []byte, value any) ([]byte, error) {
	switch value := value.(type) {
	case adminRegistry:
		data, err := value.pageData()
		return append(dst, c.Routes(data)...), err
	case errorbody.Body:
		return append(dst, c.Refusal(value.Message)...), nil
	}
	return dst, errors.ErrUnsupported
}

func (htmlCodec) Decode([]byte, any, codecs.DecodeOptions) error { return errors.ErrUnsupported }
