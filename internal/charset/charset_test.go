package charset_test

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/cratewire/cratewire/internal/charset"
)

func TestToUTF8(t *testing.T) {
	for _, c := range []struct{ data, label, want, wantErr string }{
		{data: "\xef\xbb\xbfé", label: "iso-8859-1", want: "é"},
		{data: "\xff\xfe\x3d\xd8\x00\xde", want: "😀"},
		{data: "\x00a", label: "utf-16be", want: "a"},
		{data: "\xe9\x80", label: "windows-1252", want: "é€"},
		{data: "\xff\xfe\x3d\xd8a\x00", wantErr: "UTF-16"},
		{data: "\xff\xfea\x00b", wantErr: "UTF-16"},
		{data: "\xff\xfe\x00\x00a\x00\x00\x00", wantErr: "UTF-32"},
		{data: "\xc1", label: "koi8-r", wantErr: "koi8-r"},
	} {
		got, err := charset.ToUTF8([]byte(c.data), c.label)
		if c.wantErr == "" && (err != nil || string(got) != c.want) || c.wantErr != "" && (err == nil || !strings.Contains(err.Error(), c.wantErr)) {
			t.Errorf("%q as %q gave %q, %v", c.data, c.label, got, err)
		}
	}
}

func FuzzAStreamReadsAsAWhole(f *testing.F) {
	f.Add([]byte("\xff\xfe\x3d\xd8\x00\xde"), uint8(0))
	f.Add([]byte("{\x00}\x00"), uint8(1))
	f.Add([]byte("\xef\xbb"), uint8(2))
	labels := []string{"", "utf-16", "iso-8859-1", "utf-16be", "us-ascii", "koi8-r"}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		label := labels[int(choice)%len(labels)]
		want, wantErr := charset.ToUTF8(data, label)
		got, err := io.ReadAll(charset.NewReader(iotest.OneByteReader(bytes.NewReader(data)), label))
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
			t.Errorf("as %q, whole: %q, %v; streamed: %q, %v", label, want, wantErr, got, err)
		}
	})
}
