package console

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/config"
	"markspace/modem"
	"markspace/tui/internal/pane"
)

// A setting is one value that a command shows, or changes if it is given an argument.
type setting struct {
	show     func(*config.Config) string
	set      func(c *config.Config, text string) error
	args     string
	complete func([]string) []string
}

func (c *Console) settingCommands() (commands []pane.Command) {
	port := func(cfg *config.Config) *config.Port { return &cfg.Ports[c.env.Port-1] }
	type cfg = *config.Config
	for _, s := range []struct {
		names, help string
		setting
	}{
		{"mycall my", "this station's callsign", setting{
			args: "CALL", show: func(c cfg) string { return cmp.Or(c.Call.String(), "not set") },
			set: func(c cfg, text string) error { return c.Call.UnmarshalText([]byte(text)) },
		}},
		{"conok", "accept calls to the console", toggle(func(c cfg) *bool { return &c.Console.AcceptCalls })},
		{"ctext", "the greeting that a caller gets", setting{
			args: "TEXT", show: func(c cfg) string { return c.Console.Greeting },
			set: func(c cfg, text string) error { c.Console.Greeting = text; return nil },
		}},
		{"paclen p", "most data in a frame of a new connection", number("bytes", func(c cfg) *int { return &c.Link.PacLen })},
		{"maxframe max", "most unacknowledged frames, in v2.0", number("", func(c cfg) *int { return &c.Link.MaxFrame })},
		{"retry re", "tries before a link gives up", number("", func(c cfg) *int { return &c.Link.Retries })},
		{"v20", "never use AX.25 v2.2", toggle(func(c cfg) *bool { return &c.Link.V20Only })},
		{"gain", "receive gain", number("dB", func(c cfg) *float64 { return &port(c).GainDB })},
		{"txlevel", "transmit level", number("dBFS", func(c cfg) *float64 { return &port(c).TXLevelDB })},
		{"txdelay tx", "flags before the first frame", number("ms", func(c cfg) *config.Millis { return &port(c).TXDelay })},
		{"txtail", "flags after the last frame", number("ms", func(c cfg) *config.Millis { return &port(c).TXTail })},
		{"persist pe", "chance of taking a free slot, of 255", number("", func(c cfg) *int { return &port(c).Persistence })},
		{"slottime sl", "time between tries for the channel", number("ms", func(c cfg) *config.Millis { return &port(c).SlotTime })},
		{"fulldup fu", "transmit without waiting for the channel", toggle(func(c cfg) *bool { return &port(c).FullDuplex })},
		{"holdoff", "wait for any signal, voice included", toggle(func(c cfg) *bool { return &port(c).HoldForAnySignal })},
		{"repair", "guess at weak bits until the check passes", toggle(func(c cfg) *bool { return &port(c).Repair })},
		{"framing", "how frames are sent", setting{
			args: "NAME", show: func(c cfg) string { return port(c).Framing.String() },
			set:      func(c cfg, text string) error { return port(c).Framing.UnmarshalText([]byte(text)) },
			complete: func([]string) []string { return modem.FramingNames() },
		}},
		{"txmode", "transmit in another mode than the port receives", setting{
			args: "MODE", show: func(c cfg) string { return cmp.Or(port(c).TXMode, port(c).Mode) },
			set:      func(c cfg, text string) error { port(c).TXMode = strings.ToLower(text); return nil },
			complete: func([]string) []string { return modem.ModeNames() },
		}},
	} {
		names := strings.Fields(s.names)
		commands = append(commands, pane.Command{
			Name: names[0], Aliases: names[1:], Args: "[" + s.args + "]", Help: s.help, Complete: s.complete,
			Run: func(args string) tea.Cmd { return c.change(names[0], s.setting, args) },
		})
	}
	return commands
}

func (c *Console) change(name string, s setting, text string) tea.Cmd {
	cfg := c.env.Station.Config()
	was := s.show(&cfg)
	if text == "" {
		return pane.Say(name + " is " + was)
	}
	if err := s.set(&cfg, text); err != nil {
		return pane.Fail(err)
	}
	err := c.env.Station.Adjust(func(live *config.Config) { _ = s.set(live, text) }) // it has just passed on a copy
	return pane.Report(fmt.Sprintf("%s is now %s (was %s)", name, s.show(&cfg), was), err)
}

func toggle(field func(*config.Config) *bool) setting {
	return setting{
		args: "on|off", complete: pane.OnOff,
		show: func(c *config.Config) string { return pane.FormatOnOff(*field(c)) },
		set: func(c *config.Config, text string) (err error) {
			*field(c), err = pane.ParseOnOff(text)
			return err
		},
	}
}

func number[T ~int | ~float64](unit string, field func(*config.Config) *T) setting {
	const largest = 1e9
	return setting{
		args: strings.ToUpper(cmp.Or(unit, "n")),
		show: func(c *config.Config) string { return strings.TrimSpace(fmt.Sprint(*field(c), " ", unit)) },
		set: func(c *config.Config, text string) error {
			digits := strings.TrimSpace(strings.TrimSuffix(strings.ToLower(text), strings.ToLower(unit)))
			value, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
			if err != nil || !(value > -largest && value < largest) || float64(T(value)) != value {
				return fmt.Errorf("%q will not do: give a number such as %v", text, *field(c))
			}
			*field(c) = T(value)
			return nil
		},
	}
}
