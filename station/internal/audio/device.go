package audio

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"markspace/station/internal/task"
)

// Device is one side of a sound card.
type Device struct {
	Name    string // unique among the inputs, or among the outputs
	Default bool
}

type direction uint8

const (
	capture direction = iota
	playback
)

func (d direction) String() string { return [...]string{"input", "output"}[d] }

// endpoint is a device as a driver knows it.
type endpoint struct {
	id          string // the driver's own name for it, as bytes
	description string // two cards of one model share this
	isDefault   bool
	viaALSA     bool // opened through ALSA even where a sound server runs
	hasTwin     bool // another device has the same description
	unlisted    bool // one of ALSA's plugins, which is chosen only by its whole name
}

// driver is the platform's sound system. Its calls may hang, and never overlap.
type driver interface {
	list(direction) ([]endpoint, error)
	// open prepares a device at or near a rate, or at its own for 0.
	open(dir direction, at endpoint, rate int, c client) (hardware, error)
	close()
}

// client is what a started device calls. Only some drivers know enough to call more than exchange.
type client interface {
	// exchange gets interleaved samples to copy out, or silence to play over.
	exchange(interleaved []float32)
	// missed says that an input overflowed, or that an output ran dry before the last so many
	// samples that exchange gave it.
	missed(unwritten int)
	// stopped says why no more audio will move.
	stopped(cause error)
}

// hardware is a device that a driver has opened.
type hardware interface {
	format() (rate, channels int)
	start() error
	close()
}

// Devices lists the sound cards. It opens none.
func Devices() (inputs, outputs []Device, err error) {
	group := task.NewGroup(context.Background())
	defer group.Stop()
	c := newCards(group, newDriver())
	defer c.close()
	return c.devices()
}

// textID is the id without the NULs that pad it, or that UTF-16 puts between its letters.
func (e endpoint) textID() string { return strings.ReplaceAll(e.id, "\x00", "") }

// isMonitor reports whether the input is a sound server's copy of what an output plays. Its
// description is no guide, since that is translated.
func (e endpoint) isMonitor() bool { return strings.HasSuffix(e.id, ".monitor") }

func (e endpoint) longName() string { return e.description + " (" + e.textID() + ")" }

func (e endpoint) name() string {
	if e.hasTwin {
		return e.longName()
	}
	return e.description
}

func markTwins(all []endpoint) {
	count := map[string]int{}
	for _, e := range all {
		count[e.description]++
	}
	for i, e := range all {
		all[i].hasTwin = count[e.description] > 1
	}
}

// choose finds the one device that a name means. It tries the closer kinds of match first.
func choose(dir direction, name string, all []endpoint) (endpoint, error) {
	name = strings.TrimSpace(name)
	if name == "" {
		return endpoint{}, fmt.Errorf("no sound %v is named: %s", dir, offer(dir, all))
	}
	_, err := strconv.Atoi(name)
	isNumber := err == nil
	hasPart := func(e endpoint) bool {
		return !isNumber && !e.unlisted && strings.Contains(strings.ToLower(e.name()), strings.ToLower(name))
	}
	// A virtual cable is heard through its monitor. A real card's would give only our own transmissions.
	meansMonitor := func(e endpoint) bool {
		return !strings.HasPrefix(e.id, "alsa_output.") || strings.Contains(strings.ToLower(name), "monitor")
	}
	for _, matches := range []func(endpoint) bool{
		func(e endpoint) bool { return name == e.description || name == e.longName() || name == e.textID() },
		func(e endpoint) bool { return strings.EqualFold(name, e.description) },
		func(e endpoint) bool { return strings.EqualFold(name, "default") && e.isDefault },
		func(e endpoint) bool { return hasPart(e) && !e.isMonitor() },
		func(e endpoint) bool { return hasPart(e) && meansMonitor(e) },
	} {
		switch found := filter(all, matches); {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return endpoint{}, fmt.Errorf("%q fits %d sound %vs: give enough of the name to tell %s apart", name, len(found), dir, quoteNames(found))
		}
	}
	if isNumber {
		return endpoint{}, fmt.Errorf("sound cards are chosen by name, since their numbers change: %s", offer(dir, all))
	}
	return endpoint{}, fmt.Errorf("no sound %v is named %q: plug it in, or %s", dir, name, offer(dir, all))
}

// findAgain finds a device that was open before. It does not go back to what the operator typed,
// which may by now fit only some other card.
func findAgain(dir direction, known endpoint, all []endpoint) (endpoint, error) {
	found := filter(all, func(e endpoint) bool { return e.id == known.id && e.description == known.description })
	if len(found) == 0 && !known.hasTwin {
		found = filter(all, func(e endpoint) bool { return e.description == known.description })
	}
	if len(found) != 1 {
		return endpoint{}, fmt.Errorf("sound %v %q is gone: plug it in again, or %s", dir, known.name(), offer(dir, all))
	}
	return found[0], nil
}

func filter(all []endpoint, keep func(endpoint) bool) []endpoint {
	return slices.DeleteFunc(slices.Clone(all), func(e endpoint) bool { return !keep(e) })
}

func listed(all []endpoint) []endpoint {
	return filter(all, func(e endpoint) bool { return !e.unlisted })
}

func offer(dir direction, all []endpoint) string {
	all = listed(all)
	if len(all) == 0 {
		return fmt.Sprintf("use a file; this computer shows no sound %vs", dir)
	}
	return "choose from " + quoteNames(all)
}

func quoteNames(all []endpoint) string {
	var names []string
	for _, e := range all {
		names = append(names, strconv.Quote(e.name()))
	}
	return strings.Join(names, ", ")
}
