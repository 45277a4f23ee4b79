package audiofile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	withFFmpeg = "convert it with: ffmpeg -i FILE out.wav"
	withSox    = "convert it with: sox FILE out.wav"
	unpack     = "unpack it first"
	notAudio   = "give a recording in WAV, FLAC, Ogg Vorbis, MP3 or AU"
)

// signatures are the files that people bring, by the bytes at an offset. The first match wins.
var signatures = []struct {
	offset            int
	magic, what, cure string
}{
	{4, "ftyp", "an M4A or MP4 file", withFFmpeg},
	{0, "\x1A\x45\xDF\xA3", "a WebM or Matroska file", withFFmpeg},
	{0, "\x30\x26\xB2\x75", "a WMA file", withFFmpeg},
	{8, "AIFF", "an AIFF file", withSox},
	{8, "AIFC", "an AIFF-C file", withSox},
	{8, "AVI ", "an AVI file", withFFmpeg},
	{0, "caff", "a Core Audio (CAF) file", withFFmpeg},
	{0, "riff", "a Wave64 file", withSox},
	{0, "#!AMR", "an AMR file", withFFmpeg},
	{0, "wvpk", "a WavPack file", withFFmpeg},
	{0, "MAC ", "a Monkey's Audio file", withFFmpeg},
	{0, "\xFF\xF1", "an AAC file", withFFmpeg},
	{0, "\xFF\xF9", "an AAC file", withFFmpeg},
	{0, "PK\x03\x04", "a ZIP archive", unpack},
	{0, "\x1F\x8B\x08", "a gzip archive", unpack},
	{0, "\xFD7zXZ", "an xz archive", unpack},
	{0, "\x28\xB5\x2F\xFD", "a zstd archive", unpack},
	{0, "7z\xBC\xAF", "a 7-Zip archive", unpack},
	{0, "SQLite f", "a database, such as an Audacity project", "export the audio as WAV"},
	{0, "\xD4\xC3\xB2\xA1", "a pcap file of packets", "open it in Wireshark"},
	{0, "%PDF", "a PDF document", notAudio},
	{0, "\x89PNG", "a PNG picture", notAudio},
	{0, "\xFF\xD8\xFF", "a JPEG picture", notAudio},
	{0, "\x7FELF", "a program", notAudio},
}

func unreadable(what, cure string) error {
	return fmt.Errorf("this is %s, which markspace does not read: %s", what, cure)
}

// identifyBySignature names a known format. When sure is set, it passes over the signatures that
// are short enough to turn up by chance.
func identifyBySignature(head []byte, sure bool) error {
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) && (!sure || len(s.magic) >= 4) {
			return unreadable(s.what, s.cure)
		}
	}
	return nil
}

// identifyUnsigned says what can be said of a file with no known signature.
func identifyUnsigned(head []byte) error {
	lower := strings.ToLower(string(head[:min(len(head), 256)]))
	switch {
	case len(head) == 0:
		return errors.New("the file is empty: copy or record it again")
	case len(head) < riffHeaderLen && bytes.HasPrefix(head, []byte("RIFF")):
		return errShortHeader
	case strings.HasPrefix(lower, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not the recording itself: run git lfs pull")
	case strings.Contains(lower, "<html") || strings.Contains(lower, "<!doctype html"):
		return errors.New("this is a web page, not audio: download the recording itself")
	case isText(head):
		return errors.New("this is text, not audio: 'markspace parse' explains packets, and 'markspace encode' turns them into audio")
	}
	return errors.New("this has no WAV, FLAC, Ogg, MP3 or AU header: for raw 16-bit samples give --rate HZ, with --iq if they are I/Q, or else " + withFFmpeg)
}

func isText(head []byte) bool {
	if rest, isUTF16 := bytes.CutPrefix(head, []byte("\xFF\xFE")); isUTF16 {
		head = bytes.ReplaceAll(rest, []byte{0}, nil)
	}
	return !slices.ContainsFunc(head, func(b byte) bool { return b < '\t' }) && bytes.ContainsAny(head, " \n>")
}
