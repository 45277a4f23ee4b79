package audiofile

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	metaExtension, dataExtension, archiveExtension = ".sigmf-meta", ".sigmf-data", ".sigmf"
	// maxMeta bytes hold a hundred thousand annotations.
	maxMeta = 32 << 20
)

var sigmfFormats = map[string]string{"cu8": "cu8", "ci8": "cs8", "ci16_le": "cs16", "cf32_le": "cf32"}

// IsSigMF reports whether a name is that of a SigMF archive, or of either file of a pair.
func IsSigMF(name string) bool {
	extension := strings.ToLower(filepath.Ext(name))
	return extension == metaExtension || extension == dataExtension || extension == archiveExtension
}

// SigMF is an open recording of I/Q, whose Read gives the raw samples.
type SigMF struct {
	file     *os.File
	Raw      Raw
	CentreHz float64 // 0 if it is not stated
	samples  io.Reader
}

// Read gives the next bytes of the samples.
func (s *SigMF) Read(buf []byte) (int, error) { return s.samples.Read(buf) }

// Stat describes the file that holds the samples.
func (s *SigMF) Stat() (os.FileInfo, error) { return s.file.Stat() }

// Close closes that file.
func (s *SigMF) Close() error { return s.file.Close() }

// OpenSigMF opens a recording by any of its names. Rate is used if it states none.
func OpenSigMF(name string, rate int) (*SigMF, error) {
	s := &SigMF{Raw: Raw{Rate: rate}}
	open := s.openPair
	if strings.EqualFold(filepath.Ext(name), archiveExtension) {
		open = s.openArchive
	}
	if err := open(name); err != nil {
		s.Close() // which a nil file allows
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

func (s *SigMF) openPair(name string) error {
	const cure = "a SigMF recording is two files, so keep the " + metaExtension + " and the " + dataExtension + " together"
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	meta, err := os.Open(stem + metaExtension)
	if err != nil {
		return fmt.Errorf("%w: %s", err, cure)
	}
	defer meta.Close()
	if s.file, err = os.Open(stem + dataExtension); err != nil {
		return fmt.Errorf("%w: %s", err, cure)
	}
	s.samples = s.file
	return s.describe(meta)
}

// openArchive takes the first recording, whose two files may come in either order.
func (s *SigMF) openArchive(name string) (err error) {
	if s.file, err = os.Open(name); err != nil {
		return err
	}
	archive, stem := tar.NewReader(s.file), ""
	for s.samples == nil || s.Raw.IQ == "" {
		entry, err := archive.Next()
		if err != nil {
			return errors.New("this is not a whole SigMF archive: copy it again, or unpack it if it is compressed")
		}
		extension := filepath.Ext(entry.Name)
		own := strings.TrimSuffix(entry.Name, extension)
		switch {
		case stem != "" && own != stem || strings.HasPrefix(filepath.Base(own), "._"): // as macOS adds
		case extension == metaExtension:
			stem, err = own, s.describe(archive)
		case extension == dataExtension:
			var at int64
			at, err = s.file.Seek(0, io.SeekCurrent)
			stem, s.samples = own, io.NewSectionReader(s.file, at, entry.Size)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *SigMF) describe(meta io.Reader) error {
	var parsed struct {
		Global struct {
			Datatype string  `json:"core:datatype"`
			Rate     float64 `json:"core:sample_rate"`
			Channels int     `json:"core:num_channels"`
		}
		Captures []struct {
			Hz float64 `json:"core:frequency"`
		}
	}
	text := transform.NewReader(io.LimitReader(meta, maxMeta), unicode.BOMOverride(transform.Nop))
	if err := json.NewDecoder(text).Decode(&parsed); err != nil {
		return fmt.Errorf("its description is not SigMF (%w): mend it, or give the samples as raw I/Q with --iq and --rate", err)
	}
	global := parsed.Global
	if global.Rate >= 1 && global.Rate <= MaxRate {
		s.Raw.Rate = int(math.Round(global.Rate))
	}
	if len(parsed.Captures) > 0 {
		s.CentreHz = parsed.Captures[0].Hz
	}
	switch s.Raw.IQ = sigmfFormats[strings.Replace(global.Datatype, "8_le", "8", 1)]; {
	case s.Raw.IQ == "":
		return fmt.Errorf("its samples are %q, and markspace reads cu8, ci8, ci16_le and cf32_le: convert them", global.Datatype)
	case global.Channels > 1:
		return fmt.Errorf("it has %d channels of I/Q, and markspace reads one: split it", global.Channels)
	case s.Raw.Rate == 0:
		return errors.New("it does not state its sample rate: give it with --rate")
	}
	return nil
}
