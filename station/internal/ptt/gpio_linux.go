package ptt

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/warthog618/go-gpiocdev"
	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"markspace/config"
	"markspace/station/internal/lock"
)

// gpio is one output line. It uses the library's lower layer, which gives the line's descriptor:
// the guardian needs that, because the kernel grants a line to only one request.
type gpio struct{ chip, line *os.File }

func openGPIO(spec config.PTT) (driver, error) {
	path, err := chipPath(spec.Device)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, explainGPIO(path, spec.Pin, err)
	}
	request := lineRequest(spec)
	if err := uapi.GetLine(file.Fd(), &request); err != nil {
		file.Close()
		return nil, explainGPIO(path, spec.Pin, err)
	}
	return gpio{file, os.NewFile(uintptr(request.Fd), "GPIO line")}, nil
}

func gpioNames(spec config.PTT) []string {
	name := spec.Device
	if path, err := chipPath(name); err == nil {
		name = lock.DeviceName(path)
	}
	return []string{fmt.Sprintf("line %d of %s", spec.Pin, name)}
}

// chipPath accepts 0, gpiochip0, /dev/gpiochip0 and a label such as pinctrl-rp1, which unlike the
// number is the same under every kernel. It never guesses between two chips with one label.
func chipPath(name string) (string, error) {
	switch {
	case strings.Contains(name, "/"):
		return name, nil
	case strings.Trim(name, "0123456789") == "":
		return "/dev/gpiochip" + name, nil
	case strings.HasPrefix(name, "gpiochip"):
		return "/dev/" + name, nil
	}
	all := listChips()
	switch found := labelled(all, name); {
	case len(found) == 1:
		return "/dev/" + found[0], nil
	case len(found) > 1:
		return "", fmt.Errorf("%s all have the label %s: name one of them", strings.Join(found, ", "), name)
	}
	if _, err := os.Stat("/dev/" + name); err == nil { // a link that udev has made
		return "/dev/" + name, nil
	}
	for _, c := range all {
		if c.err != nil { // it may be the one
			return "", explainGPIO("/dev/"+c.name, 0, c.err)
		}
	}
	return "", fmt.Errorf("no GPIO chip has the label %s: see \"markspace devices\"", name)
}

// chip is a GPIO chip, or the error that hides its label and lines.
type chip struct {
	name, label string
	lines       int
	err         error
}

// listChips leaves out links, such as the gpiochip4 that a Pi 5 keeps for old programs. Tests replace it.
var listChips = func() (chips []chip) {
	for _, name := range gpiocdev.Chips() {
		opened, err := gpiocdev.NewChip(name)
		if err == nil {
			chips = append(chips, chip{name: name, label: opened.Label, lines: opened.Lines()})
			opened.Close()
		} else if !errors.Is(err, gpiocdev.ErrNotCharacterDevice) {
			chips = append(chips, chip{name: name, err: err})
		}
	}
	return chips
}

func labelled(chips []chip, label string) (names []string) {
	for _, c := range chips {
		if c.err == nil && strings.EqualFold(c.label, label) {
			names = append(names, c.name)
		}
	}
	return names
}

// lineRequest asks for an output. It starts inactive, which for an active-low line is high.
func lineRequest(spec config.PTT) uapi.LineRequest {
	request := uapi.LineRequest{Lines: 1, Config: uapi.LineConfig{Flags: uapi.LineFlagOutput}}
	request.Offsets[0] = uint32(spec.Pin)
	copy(request.Consumer[:], "markspace PTT")
	if spec.Inverted {
		request.Config.Flags |= uapi.LineFlagActiveLow
	}
	return request
}

func explainGPIO(path string, line int, err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to open %s: join its group with \"sudo usermod -aG gpio $USER\", then log in again", path)
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("line %d of %s is in use: \"gpioinfo\" shows by what", line, path)
	case errors.Is(err, unix.EINVAL):
		return fmt.Errorf("%s has no line %d, or Linux is older than 5.10: see \"markspace devices\"", path, line)
	default:
		return fmt.Errorf("%s is not a GPIO chip (%w): see \"markspace devices\"", path, err)
	}
}

func (g gpio) set(keyed bool) error { return writeGPIO(g.line, keyed) }

func writeGPIO(line *os.File, keyed bool) error {
	values := uapi.LineValues{Mask: 1}
	if keyed {
		values.Bits = 1
	}
	if err := uapi.SetLineValues(line.Fd(), values); err != nil {
		return fmt.Errorf("cannot set the GPIO line (%w): check that its chip is still there", err)
	}
	return nil
}

func (g gpio) check() error { return stillThere(g.chip) }

func (g gpio) handle() (*os.File, error) {
	fd, err := unix.FcntlInt(g.line.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), g.line.Name()), nil
}

func (g gpio) close() {
	g.line.Close()
	g.chip.Close()
}

// gpioDevices names each chip by its label, if that leads back to it.
func gpioDevices() (devices []Device) {
	chips := listChips()
	for _, c := range chips {
		name, text := c.name, fmt.Sprintf("%s, lines 0 to %d", c.label, c.lines-1)
		if c.err != nil {
			text = explainGPIO("/dev/"+c.name, 0, c.err).Error()
		} else if path, _ := chipPath(c.label); path == "/dev/"+c.name && c.label != c.name {
			name, text = c.label, fmt.Sprintf("now %s, lines 0 to %d", c.name, c.lines-1)
		}
		devices = append(devices, Device{Spec: "gpio:" + name + ":LINE", Description: text})
	}
	return devices
}
