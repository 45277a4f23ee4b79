package agwhost

import (
	"strings"
	"testing"
)

func TestSplitPath(t *testing.T) {
	path, rest, err := splitPath([]byte("\x02WIDE1-1\x00xxn0dig\x00\x00\x00\x00\x00hello"))
	if err != nil || path.String() != "WIDE1-1,N0DIG" || string(rest) != "hello" {
		t.Errorf("got %v, %q, %v", path, rest, err)
	}
	for _, bad := range []string{"", "\x01N0DIG", "\x01N0DIG!\x00\x00\x00\x00", "\x09" + strings.Repeat("N0DIG\x00\x00\x00\x00\x00", 9)} {
		if _, _, err := splitPath([]byte(bad)); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
