package cli

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"markspace/ax25"
)

func TestTextLinesHoweverSaved(t *testing.T) {
	const clean = "A>B:café  \n \nC>D:two\n"
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		return text
	}
	for name, saved := range map[string]string{
		"clean": clean, "no last ending": strings.TrimSuffix(clean, "\n"), "BOM": "\uFEFF" + clean, "DOS end": clean + "\x1A",
		"joined": strings.Replace(clean, "C>", "\uFEFFC>", 1),
		"CR LF":  strings.ReplaceAll(clean, "\n", "\r\n"), "CR CR LF": strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"CR, and LF after": strings.ReplaceAll(clean, "\n", "\r") + "\n", "CR, and LF last": strings.Replace(clean, "\n", "\r", 2),
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE, no BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16BE, no BOM": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		var got []textLine
		for line, err := range textLines(iotest.OneByteReader(strings.NewReader(saved))) {
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			got = append(got, line)
		}
		if !slices.Equal(got, []textLine{{1, "A>B:café  "}, {3, "C>D:two"}}) {
			t.Errorf("%s: got %#v", name, got)
		}
	}
}

func TestTextLinesKeepBytesAndBoundLength(t *testing.T) {
	const odd = "A>B:\xFF\x00\rmore"
	var got []string
	for line, err := range textLines(strings.NewReader(odd + "\n" + strings.Repeat("x", maxLineLen+1))) {
		if err != nil {
			line.Text, _, _ = strings.Cut(err.Error(), ":")
		}
		got = append(got, line.Text)
	}
	if !slices.Equal(got, []string{odd, "line 2 is longer than 64 KB"}) {
		t.Errorf("got %q", got)
	}
}

func TestTextLinesGoOnAfterALongLine(t *testing.T) {
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		for _, length := range []int{maxLineLen, maxLineLen + 1, 3*maxLineLen - 1} {
			long := strings.Repeat("x", length)
			var got []string
			for line, err := range textLines(strings.NewReader(strings.Join([]string{long, "a", long, "b"}, ending))) {
				if err != nil {
					line.Text = "long"
				}
				got = append(got, fmt.Sprint(line.Number, " ", line.Text))
			}
			if !slices.Equal(got, []string{"1 long", "2 a", "3 long", "4 b"}) {
				t.Errorf("%q, %d bytes: %.20q", ending, length, got)
			}
		}
	}
}

func TestWithoutLogPrefix(t *testing.T) {
	const packet = "2E0AAA-9>APRS,WIDE1-1:}12:00:00 N0BBB>APRS:hi "
	for _, prefix := range []string{
		"", "  ", "[0] ", "[0.3] ", "[0L 12:00:07] ", "[ig]", "[ig>tx] ", "[rx>ig 12:00:07] ", "APRS: ", "9:05 ", "12:00:07: ", "1714564807 ", "1714564807.25,",
		"2024-05-01T12:00:07Z\t", "2024-05-01 12:00:07 CEST: ", "2024-05-01 12:00:07.123 N0CALL-1  R *", "01/May/2024 12:00:07,",
		"5/1/2024 1:00:07 PM | ", "00:00:01.2 1 [-6 dBFS, SNR 20 dB] ",
	} {
		if got := withoutLogPrefix(prefix + packet); got != packet {
			t.Errorf("%q: got %q", prefix, got)
		}
	}
	for _, mistyped := range []string{"N0 CALL>APRS:hi", "2E0 AAA>APRS:hi", "N0AAA,N0BBB>APRS:hi", "12:00:07 no packet", ">"} {
		if got := withoutLogPrefix(mistyped); got != mistyped {
			t.Errorf("%q became %q", mistyped, got)
		}
	}
}

func TestParseHexLine(t *testing.T) {
	want := []byte{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC, 0xDE, 0xF0, 0x01, 0x02}
	for _, line := range []string{
		"123456789abcdef00102", " 123456789ABCDEF00102 ", "12 34 56 78 9a bc de f0 01 02", "12345678 9abcdef0 0102",
		"[0] 123456789abcdef00102", "2024-05-01 12:00:07 123456789abcdef00102", "1714564807 123456789abcdef00102",
	} {
		if got, err := parseHexLine(line); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%q: got %x, %v", line, got, err)
		}
	}
	for line, want := range map[string]string{"123": "odd", "12zz": `"z" is not`} {
		if _, err := parseHexLine(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", line, err)
		}
	}
}

func FuzzFrameLines(f *testing.F) {
	f.Add([]byte("\uFEFF[0.3] n0call>APRS,A*:hi <0x0d>\r\n12:00 82a0a4a64040e09c6086829898\r"))
	f.Add([]byte("\xFF\xFEA\x00>\x00B\x00:\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for line, err := range textLines(bytes.NewReader(data)) {
			if err != nil {
				return
			}
			_, _ = parseHexLine(line.Text)
			if frame, err := parseTNC2Line(line.Text); err == nil {
				if again, err := parseTNC2Line(ax25.TNC2(frame)); err != nil || !bytes.Equal(again, frame) {
					t.Errorf("%q gave %x, and its text %x, %v", line.Text, frame, again, err)
				}
			}
		}
	})
}
