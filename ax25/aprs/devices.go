package aprs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"markspace/ax25"
)

// maxDevicesLen is the largest list, in bytes, that ReadDevices takes. The real one has 42 KB.
const maxDevicesLen = 2 << 20

// Devices names the radio or program that sent a packet. A nil *Devices knows only this program.
// It is safe for concurrent use.
type Devices struct {
	byPrefix map[string][]device // by the first three characters, the most exact pattern first
	micE     []device            // those with a suffix first
}

type device struct{ Tocall, Prefix, Suffix, Vendor, Model string }

const devicePrefixLen = 3

// ReadDevices reads tocalls.yaml, from github.com/aprsorg/aprs-deviceid. It refuses one over 2 MB.
func ReadDevices(r io.Reader) (*Devices, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxDevicesLen+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxDevicesLen {
		return nil, fmt.Errorf("it is over %d MB, too large to be tocalls.yaml", maxDevicesLen>>20)
	}
	var file struct{ Tocalls, MicE, MicELegacy []device }
	if err := yaml.Unmarshal(data, &file); err != nil {
		return nil, fmt.Errorf("it is not a tocalls.yaml: %w", err)
	}
	if len(file.Tocalls) == 0 {
		return nil, errors.New("it lists no tocalls: get tocalls.yaml from github.com/aprsorg/aprs-deviceid")
	}
	d := &Devices{byPrefix: map[string][]device{}, micE: slices.Concat(file.MicE, file.MicELegacy)}
	slices.SortStableFunc(d.micE, func(a, b device) int { return len(b.Suffix) - len(a.Suffix) })
	slices.SortStableFunc(file.Tocalls, func(a, b device) int { return exactness(b.Tocall) - exactness(a.Tocall) })
	for _, entry := range file.Tocalls {
		prefix := entry.Tocall[:min(devicePrefixLen, len(entry.Tocall))]
		if strings.ContainsAny(prefix, "?*n") {
			prefix = ""
		}
		d.byPrefix[prefix] = append(d.byPrefix[prefix], entry)
	}
	return d, nil
}

// exactness scores a pattern, in which n is any digit, ? any character and * any ending.
func exactness(pattern string) int {
	return 2*len(pattern) - strings.Count(pattern, "n") - 2*strings.Count(pattern, "?") - 3*strings.Count(pattern, "*")
}

func matches(pattern, call string) bool {
	for i := range len(pattern) {
		switch c := pattern[i]; {
		case c == '*':
			return true
		case i == len(call):
			return false
		case c != call[i] && c != '?' && (c != 'n' || !isDigit(call[i])):
			return false
		}
	}
	return len(pattern) == len(call)
}

// Name returns safe text such as "Kenwood TM-D710", or nothing if the sender is not known.
func (d *Devices) Name(p Packet) string {
	call, _, _ := strings.Cut(p.Dest, "-")
	switch {
	case call == tocall:
		return "markspace"
	case d == nil:
		return ""
	case p.Position != nil && p.Position.Format == MicE:
		return d.micEName(p.micEText)
	}
	for _, prefix := range [...]string{call[:min(devicePrefixLen, len(call))], ""} {
		for _, entry := range d.byPrefix[prefix] {
			if matches(entry.Tocall, call) {
				return entry.name()
			}
		}
	}
	return ""
}

func (d *Devices) micEName(text string) string {
	for _, entry := range d.micE {
		if text != "" && strings.Contains(cmp.Or(entry.Prefix, "`'"), text[:1]) && strings.HasSuffix(text[1:], entry.Suffix) {
			return entry.name()
		}
	}
	return ""
}

func (d device) name() string {
	return ax25.Escape([]byte(strings.TrimSpace(strings.ReplaceAll(d.Vendor+" "+d.Model, "Unknown", ""))))
}
