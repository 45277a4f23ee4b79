package audio

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// alsaPlugins are what ALSA lists beside real devices. They send the audio to whichever card is there.
var alsaPlugins = strings.Fields("default sysdefault dmix dsnoop pulse pipewire jack oss lavrate samplerate speexrate speex upmix vdownmix")

// isALSAName reports whether a name has ALSA's form PLUGIN:ARGUMENTS.
func isALSAName(name string) bool {
	plugin, arguments, found := strings.Cut(name, ":")
	return runtime.GOOS == "linux" && found && arguments != "" && !strings.Contains(name, " ") && plugin == strings.ToLower(plugin)
}

// cardNumber finds the 1 in plughw:1,0 and in hw:CARD=1.
var cardNumber = regexp.MustCompile(`:(?:CARD=)?(\d+)(?:,|$)`)

// typedALSA takes an ALSA name as it stands, unless it picks the card by number.
func typedALSA(name string) (endpoint, error) {
	at := cardNumber.FindStringSubmatchIndex(name)
	if at == nil {
		return endpoint{id: name, description: name, viaALSA: true}, nil
	}
	before, number, after := name[:at[2]], name[at[2]:at[3]], name[at[3]:]
	id, _ := os.ReadFile("/proc/asound/card" + number + "/id")
	byName := before + cmp.Or(strings.TrimSpace(string(id)), "NAME") + after
	return endpoint{}, fmt.Errorf("%s picks a card by its number, which can change at each start: write %s, with the name that 'arecord -l' shows", name, byName)
}

// tidyALSA reduces ALSA's list, which has each card a dozen times, to one entry for each real
// device and those that the operator defined. The default is there even if ALSA does not list it.
func tidyALSA(all []endpoint) (tidy []endpoint) {
	for _, e := range append(slices.Clip(all), endpoint{id: "default"}) {
		id := e.textID()
		plugin, card, onCard := strings.Cut(id, ":CARD=")
		switch {
		case onCard && (plugin == "plughw" || plugin == "hw"):
			id = "plughw:CARD=" + card
		case onCard && plugin == "sysdefault": // some systems list no other
			id = "plughw:CARD=" + card + ",DEV=0"
		case onCard || id == "null":
			continue
		}
		switch {
		case slices.ContainsFunc(tidy, func(seen endpoint) bool { return seen.id == id }):
		case slices.Contains(alsaPlugins, id):
			tidy = append(tidy, endpoint{id: id, description: id, viaALSA: true, unlisted: true})
		default:
			description, _, _ := strings.Cut(e.description, " (")
			tidy = append(tidy, endpoint{id: id, description: strings.TrimSpace(description + " (" + id + ")"), viaALSA: true})
		}
	}
	return tidy
}
