package audiofile

import (
	"archive/tar"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const sigmfMeta = `{"global": {"core:datatype": "ci16_le", "core:sample_rate": 2.4e5}, "captures": [{"core:frequency": 144800000}]}`

// archiveOf returns the path of an archive, from names and contents in turn.
func archiveOf(t *testing.T, files ...string) string {
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		_ = archive.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1]))}) // a buffer takes everything
		_, _ = io.WriteString(archive, files[i+1])
	}
	archive.Close()
	path := filepath.Join(t.TempDir(), "pass.sigmf")
	if err := os.WriteFile(path, packed.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestASigMFArchiveGivesOnlyItsSamples(t *testing.T) {
	for _, files := range [][]string{
		{"p/p.sigmf-data", "IIQQ", "p/p.sigmf-meta", sigmfMeta},
		{"p/._p.sigmf-meta", "junk", "p/p.sigmf-meta", "\ufeff" + sigmfMeta, "q/q.sigmf-data", "other", "p/p.sigmf-data", "IIQQ"},
	} {
		s, err := OpenSigMF(archiveOf(t, files...), 0)
		if err != nil {
			t.Fatal(err)
		}
		var samples strings.Builder
		_, err = io.Copy(&samples, s)
		s.Close()
		if err != nil || samples.String() != "IIQQ" || s.Raw != (Raw{240_000, "cs16"}) || s.CentreHz != 144.8e6 {
			t.Errorf("got %q as %+v, %v", samples.String(), s, err)
		}
	}
}

func TestSigMFThatCannotBeReadSaysWhy(t *testing.T) {
	for want, meta := range map[string]string{
		"give it with --rate": `{"global": {"core:datatype": "cu8"}}`,
		`are "rf32_le"`:       strings.Replace(sigmfMeta, "ci16", "rf32", 1),
		"is not SigMF":        sigmfMeta[:40],
	} {
		if _, err := OpenSigMF(archiveOf(t, "p.sigmf-meta", meta, "p.sigmf-data", ""), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzSigMF(f *testing.F) {
	f.Add(sigmfMeta)
	f.Fuzz(func(t *testing.T, meta string) {
		var s SigMF
		if s.describe(strings.NewReader(meta)) == nil && s.Raw.Check() != nil {
			t.Errorf("it was taken as %+v", s.Raw)
		}
	})
}
