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
	chip, err := os.Open(chipPath(spec.Device))
	if err != nil {
		return nil, explainGPIO(spec, err)
	}
	request := lineRequest(spec)
	if err := uapi.GetLine(chip.Fd(), &request); err != nil {
		chip.Close()
		return nil, explainGPIO(spec, err)
	}
	return gpio{chip, os.NewFile(uintptr(request.Fd), "GPIO line")}, nil
}

func gpioNames(spec config.PTT) []string {
	return []string{fmt.Sprintf("line %d of %s", spec.Pin, lock.DeviceName(chipPath(spec.Device)))}
}

// chipPath accepts 0, gpiochip0 and /dev/gpiochip0.
func chipPath(name string) string {
	switch {
	case strings.Contains(name, "/"):
		return name
	case strings.Trim(name, "0123456789") == "":
		return "/dev/gpiochip" + name
	default:
		return "/dev/" + name
	}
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

func explainGPIO(spec config.PTT, err error) error {
	chip := chipPath(spec.Device)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to open %s: join its group with \"sudo usermod -aG gpio $USER\", then log in again", chip)
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("line %d of %s is in use: \"gpioinfo\" shows by what", spec.Pin, chip)
	case errors.Is(err, unix.EINVAL):
		return fmt.Errorf("%s has no line %d, or Linux is older than 5.10: see \"markspace devices\"", chip, spec.Pin)
	default:
		return fmt.Errorf("%s is not a GPIO chip (%w): see \"markspace devices\"", chip, err)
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

func gpioDevices() (devices []Device) {
	for _, name := range gpiocdev.Chips() {
		device := Device{Spec: "gpio:" + name + ":LINE"}
		if chip, err := gpiocdev.NewChip(name); err != nil {
			device.Description = explainGPIO(config.PTT{Device: name}, err).Error()
		} else {
			device.Description = fmt.Sprintf("%s, lines 0 to %d", chip.Label, chip.Lines()-1)
			chip.Close()
		}
		devices = append(devices, device)
	}
	return devices
}
