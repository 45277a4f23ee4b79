package direwolf

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
)

// usualRate is what Dire Wolf takes samples on a pipe or by UDP to have, in Hz.
const usualRate = 44100

// maxDevice has the last two channels that KISS can number.
const maxDevice = 7

var deviceHandlers = map[string]func(*importer) error{
	"ADEVICE": (*importer).audioDevice, "ACHANNELS": (*importer).audioChannels, "ARATE": (*importer).audioRate,
}

var settingHandlers = map[string]func(*importer) error{
	"CHANNEL": onPort(func(*importer, *config.Port) error { return nil }),
	"MYCALL":  (*importer).call,
	"MODEM":   onPort((*importer).modem),
	"PTT":     onPort((*importer).ptt),
	"TXINH":   func(*importer) error { return errors.New("markspace has no transmit-inhibit input") },
	"IL2PTX":  onPort((*importer).il2p),
	"FULLDUP": onPort(func(im *importer, p *config.Port) error {
		if p.FullDuplex = strings.EqualFold(im.d.arg(0), "on"); !p.FullDuplex && !strings.EqualFold(im.d.arg(0), "off") {
			return errors.New("this takes ON or OFF")
		}
		return nil
	}),
	"TXDELAY":  portNumber(func(p *config.Port, n int) { p.TXDelay = config.Millis(10 * n) }),
	"TXTAIL":   portNumber(func(p *config.Port, n int) { p.TXTail = config.Millis(10 * n) }),
	"SLOTTIME": portNumber(func(p *config.Port, n int) { p.SlotTime = config.Millis(10 * n) }),
	"PERSIST":  portNumber(func(p *config.Port, n int) { p.Persistence = n }),
	"FIX_BITS": portNumber(func(p *config.Port, n int) { p.Repair = n > 0 }),
	"FX25TX":   portNumber(func(p *config.Port, n int) { p.Framing = fx25(n) }),

	"AGWPORT":    number(func(im *importer, n int) { im.AGW.Listen = listenPort(n) }),
	"KISSPORT":   (*importer).kissPort,
	"SERIALKISS": (*importer).serialKISS, "NULLMODEM": (*importer).serialKISS,

	"PACLEN":    number(func(im *importer, n int) { im.Link.PacLen = n }),
	"MAXFRAME":  number(func(im *importer, n int) { im.Link.MaxFrame = n }),
	"EMAXFRAME": number(func(im *importer, n int) { im.Link.EMaxFrame = n }),
	"RETRY":     number(func(im *importer, n int) { im.Link.Retries = n }),
	"MAXV22":    number(func(im *importer, n int) { im.Link.V20Only = n == 0 }),
	"V20":       (*importer).oldStations, "NOXID": (*importer).oldStations,

	"SMARTBEACON": (*importer).smartBeaconing, "SMARTBEACONING": (*importer).smartBeaconing,
	"GPSD": func(im *importer) error {
		im.APRS.GPS = strings.Join(append([]string{"gpsd"}, im.d.args...), ":")
		return nil
	},
	"GPSNMEA": func(im *importer) error {
		im.APRS.GPS = serialName(im.d.arg(0)) + ":" + cmp.Or(im.d.arg(1), "4800")
		return nil
	},
}

// onPort makes a handler for a setting of the current channel.
func onPort(set func(*importer, *config.Port) error) func(*importer) error {
	return func(im *importer) error {
		n, err := im.portNumber(strconv.Itoa(im.d.channel))
		if err != nil {
			return err
		}
		return set(im, &im.Ports[n-1])
	}
}

func number(set func(*importer, int)) func(*importer) error {
	return func(im *importer) error {
		n, err := im.d.number(0)
		set(im, n)
		return err
	}
}

func portNumber(set func(*config.Port, int)) func(*importer) error {
	return onPort(func(im *importer, p *config.Port) error {
		n, err := im.d.number(0)
		set(p, n)
		return err
	})
}

// addDevice gives device n its first channel, which Dire Wolf numbers 2n.
func (im *importer) addDevice(n int, input, output string) {
	port := config.DefaultPort()
	if port.Input, port.Output = input, output; input == "-" || strings.HasPrefix(input, "udp:") {
		port.Rate = usualRate
	}
	im.device = n
	if im.indexOf(2*n) < 0 {
		im.addChannel(2*n, port)
	}
	for i, c := range im.channels {
		if c.number/2 == n {
			im.Ports[i].Input, im.Ports[i].Output, im.Ports[i].Rate = input, output, cmp.Or(im.Ports[i].Rate, port.Rate)
		}
	}
}

func (im *importer) audioDevice() error {
	n, _ := strconv.Atoi(strings.TrimPrefix(im.d.keyword, "ADEVICE"))
	input := im.d.arg(0)
	if input == "" {
		return errors.New("it names no device")
	}
	if n > maxDevice {
		return fmt.Errorf("devices are numbered from 0 to %d", maxDevice)
	}
	output := cmp.Or(im.d.arg(1), input)
	if input == output {
		input = im.deviceName(input)
		output = input
	} else {
		input, output = im.deviceName(input), im.deviceName(output)
	}
	if input == "" {
		im.note("No input is named, so markspace reads samples from a pipe: rtl_fm ... | markspace run")
		input = "-"
	}
	if output == "-" || strings.HasPrefix(output, "udp:") {
		output = ""
	}
	im.addDevice(n, input, output)
	return nil
}

var cardNumber = regexp.MustCompile(`^(\w+:)(\d+)(,\d+)?$|^\d+$`)

func (im *importer) deviceName(name string) string {
	switch lower, match := strings.ToLower(name), cardNumber.FindStringSubmatch(name); {
	case lower == "null":
		return ""
	case lower == "stdin":
		return "-"
	case strings.HasPrefix(lower, "udp:"):
		im.note(`Audio by UDP is taken only from this computer. For others, write input = "udp:0.0.0.0:%s".`, name[len("udp:"):])
		return lower
	case match != nil:
		if id, err := os.ReadFile("/proc/asound/card" + match[2] + "/id"); err == nil {
			byName := match[1] + strings.TrimSpace(string(id)) + match[3]
			im.note("%s is now %s, as a card's number can change at each start.", name, byName)
			return byName
		}
		im.note("%s is a card's number, which can change at each start: replace it with a name from 'markspace devices'.", name)
	}
	return name
}

func (im *importer) audioChannels() error {
	left := im.indexOf(2 * im.device)
	switch n := im.d.arg(0); {
	case n != "1" && n != "2":
		return errors.New("this takes 1 or 2")
	case n == "2" && im.Ports[left].Input == "-":
		return errors.New("raw samples on a pipe must be mono")
	case n == "2" && im.Ports[left].Channel == 0:
		im.addChannel(2*im.device+1, im.Ports[left])
		im.Ports[left].Channel, im.Ports[left+1].Channel = 1, 2
	}
	return nil
}

func (im *importer) audioRate() error {
	rate, err := im.d.number(0)
	for i, c := range im.channels {
		if c.number/2 == im.device {
			im.Ports[i].Rate = rate
		}
	}
	return err
}

var (
	speedModes = map[string]string{"300": "afsk300", "1200": "afsk1200", "2400": "qpsk2400", "4800": "8psk4800", "9600": "g3ruh9600"}
	tonePair   = regexp.MustCompile(`^\d{3,4}(:\d{3,4})?$`)
)

func (im *importer) modem(p *config.Port) error {
	options := strings.Fields(strings.ToUpper(strings.Join(im.d.args, " ")))
	name := speedModes[im.d.arg(0)]
	switch {
	case slices.Contains(options, "G3RUH") || slices.Contains(options, "0:0"):
		name = "g3ruh" + im.d.arg(0)
	case name == "qpsk2400" && slices.Contains(options, "V26A"):
		name = "qpsk2400-a"
	}
	mode, err := modem.Lookup(name)
	if err != nil {
		return fmt.Errorf("markspace has no such mode, so the port stays in %s", p.Mode)
	}
	tones := strings.Join(slices.DeleteFunc(options[1:], func(o string) bool { return !tonePair.MatchString(o) }), ":")
	if len(mode.Tones) == 2 && tones != "" && tones != fmt.Sprintf("%.0f:%.0f", mode.Tones[0], mode.Tones[1]) {
		p.Centre = im.centre(mode, tones)
	}
	p.Mode = mode.Name
	return nil
}

// centre returns where the mode has the tones MARK:SPACE, or else notes that it cannot have them.
func (im *importer) centre(mode modem.Mode, tones string) modem.Centre {
	var mark, space int
	_, _ = fmt.Sscanf(tones, "%d:%d", &mark, &space) // a tone that is missing stays 0, and matches none
	moved, err := mode.At(modem.Centre((mark + space) / 2))
	if err != nil || moved.Tones[1]-moved.Tones[0] != float64(max(mark-space, space-mark)) {
		im.note("%s cannot have these tones, and uses %.0f and %.0f Hz.", mode.Name, mode.Tones[0], mode.Tones[1])
		return 0
	}
	return moved.Centre
}

func fx25(checkBytes int) modem.Framing {
	switch checkBytes {
	case 0:
		return modem.HDLC
	case 32:
		return modem.FX25Check32
	case 64:
		return modem.FX25Check64
	}
	return modem.FX25Check16
}

func (im *importer) il2p(p *config.Port) error {
	if p.Framing = modem.IL2P; strings.ContainsAny(strings.Join(im.d.args, ""), "-0") {
		im.note("markspace always sends IL2P upright and with the stronger error correction.")
	}
	return nil
}

func (im *importer) ptt(p *config.Port) (err error) {
	d, text := im.d, ""
	switch strings.ToUpper(d.arg(0)) {
	case "GPIO":
		text = "gpio:gpiochip0:" + d.arg(1)
		im.note("This takes the pin to be on gpiochip0, as on a Raspberry Pi. On other boards, check it with gpioinfo before transmitting.")
	case "GPIOD":
		text = "gpio:" + d.arg(1) + ":" + d.arg(2)
	case "CM108":
		text = cm108(d.args[1:])
	case "RIG":
		text = "rigctld:" + d.arg(2)
		if d.arg(1) != "2" { // Hamlib's model 2 is rigctld itself
			text = "rigctld:127.0.0.1:4532"
			im.note("markspace keys a rig through rigctld, so start that first: %s", rigctldCommand(d))
		}
	case "LPT":
		return errors.New("markspace cannot key through a parallel port, so the port is on VOX")
	default:
		text = "serial:" + serialName(d.arg(0)) + ":" + d.arg(1) + "," + d.arg(2)
	}
	p.PTT, err = config.ParsePTT(text)
	return err
}

func cm108(options []string) string {
	device, pin := "", ""
	for _, option := range options {
		if _, err := strconv.Atoi(option); err == nil {
			pin = ":" + option
		} else {
			device = ":" + option
		}
	}
	return "cm108" + device + pin
}

func rigctldCommand(d directive) string {
	model := d.arg(1)
	if strings.EqualFold(model, "auto") {
		model = "MODEL"
	}
	command := "rigctld -T 127.0.0.1 -m " + model + " -r " + serialName(d.arg(2))
	if speed := d.arg(3); speed != "" {
		command += " -s " + speed
	}
	return command
}

// serialName follows Dire Wolf, which off Windows takes COM1 to mean /dev/ttyS0.
func serialName(name string) string {
	digits, isCOM := strings.CutPrefix(strings.ToUpper(name), "COM")
	if n, err := strconv.Atoi(digits); isCOM && err == nil && runtime.GOOS != "windows" {
		return fmt.Sprintf("/dev/ttyS%d", max(0, n-1))
	}
	return name
}

func listenPort(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

func (im *importer) kissPort() error {
	n, err := im.d.number(0)
	if im.hasKISSPort && n != 0 {
		return fmt.Errorf("markspace has one KISS server, on port %s, for all its radios", im.KISS.TCP)
	}
	if im.d.arg(1) != "" {
		im.note("This server carries every radio, each under its own KISS port number.")
	}
	im.KISS.TCP, im.hasKISSPort = listenPort(n), n != 0
	return err
}

func (im *importer) serialKISS() error {
	im.KISS.Serial = serialName(im.d.arg(0)) + ":" + cmp.Or(im.d.arg(1), "9600")
	return nil
}

func (im *importer) oldStations() error {
	for _, name := range im.d.args {
		call, err := ax25.ParseAddr(name)
		if err != nil {
			return err
		}
		im.Link.V20 = append(im.Link.V20, call)
	}
	return nil
}
