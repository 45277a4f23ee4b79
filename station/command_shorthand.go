package station

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/modem"
	"markspace/station/control"
	"markspace/station/internal/command"
)

// gainStepDB is what "gain up" adds.
const gainStepDB = 3

// A form is how one kind of value is typed and shown.
type form struct {
	args     string
	complete func([]string) []string
	// read turns what was typed into a value for Set. was is the present one, as Get gives it.
	read func(typed, was string) (string, error)
	show func(value string) string
}

// shorthandCommands are a TNC's words for single settings. Each shows its setting, or changes it.
func (s *Station) shorthandCommands() (table command.Table) {
	const ofPort = "port.N."
	for _, entry := range []struct {
		names, key, help string
		form             form
	}{
		{"mycall my", "call", "this station's callsign", callsignForm},
		{"conok", "console.accept_calls", "accept calls to the console", switchForm},
		{"ctext", "console.greeting", "the greeting that a caller gets", textForm},
		{"times", "console.times", "show the time of each line in a tab", switchForm},
		{"paclen p", "link.paclen", "most data in a frame of a new connection", numberForm[int]("bytes")},
		{"maxframe ma max", "link.maxframe", "most unacknowledged frames, in v2.0", numberForm[int]("")},
		{"retry re", "link.retries", "tries before a link gives up", numberForm[int]("")},
		{"v20", "link.v20_only", "never use AX.25 v2.2", switchForm},
		{"gain", ofPort + "gain_db", "receive gain", gainForm()},
		{"txlevel", ofPort + "tx_level_db", "transmit level", numberForm[float64]("dBFS")},
		{"txdelay tx", ofPort + "txdelay_ms", "flags before the first frame", numberForm[int]("ms")},
		{"txtail", ofPort + "txtail_ms", "flags after the last frame", numberForm[int]("ms")},
		{"persist pe", ofPort + "persistence", "chance of taking a free slot, of 255", numberForm[int]("")},
		{"slottime sl", ofPort + "slot_time_ms", "time between tries for the channel", numberForm[int]("ms")},
		{"fulldup fu", ofPort + "full_duplex", "transmit without waiting for the channel", switchForm},
		{"holdoff", ofPort + "hold_for_any_signal", "wait for any signal, voice included", switchForm},
		{"repair", ofPort + "repair", "guess at weak bits until the check passes", switchForm},
		{"framing fr", ofPort + "framing", "how frames are sent", framingForm},
		{"centre center", ofPort + "centre", "audio centre of an SSB mode", centreForm},
		{"txmode", ofPort + "tx_mode", "transmit in another mode than the port receives", modeForm},
	} {
		names := strings.Fields(entry.names)
		run := func(c command.Call) (control.Answer, error) { return s.shorthand(c, names[0], entry.key, entry.form) }
		if key, found := strings.CutPrefix(entry.key, ofPort); found {
			run = s.onPort(func(c command.Call, _ *Port) (control.Answer, error) {
				return s.shorthand(c, names[0], portKey(c, key), entry.form)
			})
		}
		table = append(table, command.Command{
			Name: names[0], Aliases: names[1:], Args: "[" + entry.form.args + "]", Help: entry.help, Complete: entry.form.complete, Run: run,
		})
	}
	return table
}

func (s *Station) shorthand(c command.Call, name, key string, f form) (control.Answer, error) {
	was, err := s.inForce(key)
	if err != nil || c.Args == "" {
		return command.Report(name+" is "+f.show(was), err)
	}
	value, err := f.read(c.Args, was)
	if err == nil {
		err = s.assign(c, assignment{key, value})
	}
	if err != nil {
		return command.Fail(err)
	}
	now, err := s.inForce(key)
	return command.Report(fmt.Sprintf("%s is now %s (was %s)", name, f.show(now), f.show(was)), err)
}

// inForce is Get, but a port with no tx_mode transmits in its mode.
func (s *Station) inForce(key string) (string, error) {
	value, err := s.Get(key)
	if port, found := strings.CutSuffix(key, ".tx_mode"); found && value == "" {
		return s.Get(port + ".mode")
	}
	return value, err
}

func asItIs(value string) string { return value }

var (
	textForm = form{args: "TEXT", show: asItIs, read: func(typed, _ string) (string, error) { return asValue(typed), nil }}
	modeForm = form{
		args: "MODE", show: asItIs, complete: command.FirstOf(modem.ModeNames),
		read: func(typed, _ string) (string, error) { return asValue(strings.ToLower(typed)), nil },
	}
	framingForm = form{
		args: "NAME", show: asItIs, complete: command.FirstOf(modem.FramingNames),
		read: func(typed, _ string) (string, error) { return checked[modem.Framing](typed) },
	}
	centreForm = form{
		args: "HZ|all|0", show: func(centre string) string { return cmp.Or(centre, "the mode's usual") },
		read: func(typed, _ string) (string, error) { return checked[modem.Centre](typed) },
	}
	callsignForm = form{
		args: "CALL", show: func(call string) string { return cmp.Or(call, "not set") },
		read: func(typed, _ string) (string, error) { return checked[ax25.Addr](typed) },
	}
	switchForm = form{
		args: "on|off", complete: completeOnOff, show: func(value string) string { return command.OnOff(value == "true") },
		read: func(typed, _ string) (string, error) { return readSwitch(typed) },
	}
)

// checked passes on text that is a T, and otherwise says why not, without naming a key.
func checked[T any, P command.Unmarshaler[T]](typed string) (string, error) {
	return asValue(typed), P(new(T)).UnmarshalText([]byte(typed))
}

func readSwitch(typed string) (string, error) {
	on, err := command.ParseOnOff(typed)
	return strconv.FormatBool(on), err
}

// number reads what Get gives for one.
func number(value string) float64 {
	n, _ := strconv.ParseFloat(value, 64)
	return n
}

func asNumber(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

func numberForm[T int | float64](unit string) form {
	return form{
		args: strings.ToUpper(cmp.Or(unit, "n")),
		show: func(value string) string { return strings.TrimSpace(asNumber(number(value)) + " " + unit) },
		read: func(typed, was string) (string, error) {
			n, err := command.ParseNumber(typed, unit, T(number(was)))
			return asNumber(float64(n)), err
		},
	}
}

func gainForm() form {
	f := numberForm[float64]("dB")
	exact := f.read
	f.args, f.complete = "DB|up|down", command.FirstWord("up", "down")
	f.read = func(typed, was string) (string, error) {
		switch strings.ToLower(typed) {
		case "up":
			return asNumber(number(was) + gainStepDB), nil
		case "down":
			return asNumber(number(was) - gainStepDB), nil
		}
		return exact(typed, was)
	}
	return f
}
