package cli

import (
	"io"
	"os"
	"strings"
	"testing"

	"markspace/ax25"
)

func TestPassingALimitIsRefusedByName(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ command, input, want string }{
		{"encode -o out.wav in", "A>B:" + strings.Repeat("x", ax25.MaxFrameLen), "the limit is 4096"},
		{"encode -o out.wav in", "A>B,1,2,3,4,5,6,7,8,9:x", "more than the 8 digipeaters"},
		{"encode -o out.wav in", strings.Repeat("x", maxLineLen+1), "longer than 64 KB"},
		{"encode -o out.wav --mode bell202 in", strings.Repeat("x", maxEncodedText+1), "over 4 MB"},
		{"encode -o out.wav --mode bell103-answer in", strings.Repeat("x", maxEncodedText), "more than a WAV file can hold"},
		{"encode -o out.wav --txdelay 10001 in", "A>B:x", "from 0 to 10000 ms"},
		{"decode --rate 384001 in", "raw samples, with no header", "to 384000 Hz"},
		{"import -o out.toml in", strings.Repeat("TXDELAY 30\n", maxImportLines+1), "limit of 2000 lines"},
		{"check --config in", strings.Repeat("#", 64<<10+1), "limit of 64 KiB"},
		{"check --config in", strings.Repeat("[[port]]\ninput = 'in'\n", 17), "at most 16 ports"},
		{"check --seconds 3601 in", "", "from 1 to 3600"},
		{"log --dir . --last 1000001", "", "from 1 to 1000000"},
	} {
		if err := os.WriteFile("in", []byte(c.input), 0o600); err != nil {
			t.Fatal(err)
		}
		root := newRoot()
		root.SetArgs(strings.Fields(c.command))
		root.SetOut(io.Discard)
		if err := root.Execute(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.command, err, c.want)
		}
		if files, _ := os.ReadDir("."); len(files) != 1 {
			t.Fatalf("%s left %v", c.command, files)
		}
	}
}
