package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"markspace/station"
)

// A bug report has only what is known to be harmless, so a new setting or kind of notice is withheld
// until it is listed here. Any free text may hold a position.

const withheld = "(withheld)"

var (
	privateKey  = regexp.MustCompile(`passcode|position$|altitude|filter$`)
	publicKey   = regexp.MustCompile(`^(call|port|kiss|agw|link|journal|profile)\b|\.(call|gps|path|symbol|units|server|login|aliases|generic)$`)
	plainValue  = regexp.MustCompile(`^(|true|false|-?\d+)$`)
	quotedValue = regexp.MustCompile(`".*"|\d+`)
	// ofLogin is the passcode, and a filter's place, which a server may quote from our login.
	ofLogin = regexp.MustCompile(`(?i)(pass\w*\W+)\d+|(\b[ar]/)[-+\d./]+`)
	// mistakeAt is the file and line that a mistake in the configuration starts with.
	mistakeAt = regexp.MustCompile(`^.*?:\d+: `)

	publicNotices = []station.NoticeCode{
		station.NoticePort, station.NoticeKISS, station.NoticeAGWPE, station.NoticeJournal,
		station.NoticeGPS, station.NoticeDigipeater, station.NoticeIGate, station.NoticeControl,
	}
)

func publicValue(key, value string) string {
	if value != "" && privateKey.MatchString(key) || !publicKey.MatchString(key) && !plainValue.MatchString(value) {
		return withheld
	}
	return value
}

func publicText(n station.Notice) string {
	switch {
	case slices.Contains(publicNotices, n.Code):
		return withoutLogin(n.Text)
	case n.Code == station.NoticeSettings, n.Code == station.NoticeBeacon && n.Severity != station.Info: // its news is the beacon itself
		return withoutValues(n.Text)
	}
	return withheld
}

func withoutLogin(text string) string { return ofLogin.ReplaceAllString(text, "$1$2"+withheld) }

// withoutValues keeps where each mistake is and what kind it is, but not what was written.
func withoutValues(mistakes string) (text string) {
	for line := range strings.Lines(mistakes) {
		at := mistakeAt.FindString(line)
		text += at + quotedValue.ReplaceAllString(line[len(at):], "…")
	}
	return text
}

// withoutHome hides the user's name in paths.
func withoutHome(text string) string {
	const separator = string(filepath.Separator)
	home, _ := os.UserHomeDir()
	if home = strings.TrimSuffix(home, separator); home == "" {
		return text
	}
	return strings.ReplaceAll(text, home+separator, "~"+separator)
}
