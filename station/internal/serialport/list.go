package serialport

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"go.bug.st/serial"
)

// Port is a serial port that this computer has.
type Port struct {
	Name        string // for a setting; one that survives replugging, if there is one
	Description string
}

// List returns the serial ports, and opens none.
func List() ([]Port, error) {
	if runtime.GOOS == "linux" {
		return listSysfs("/") // here the library opens each ttyS port, which would key a radio
	}
	names, err := serial.GetPortsList()
	var ports []Port
	known := descriptions()
	for _, name := range names {
		if !strings.HasPrefix(name, "/dev/tty.") { // macOS has each port again as /dev/cu.NAME
			ports = append(ports, Port{Name: name, Description: cmp.Or(known[name], "serial port")})
		}
	}
	return ports, err
}

func listSysfs(root string) ([]Port, error) {
	class := filepath.Join(root, "sys/class/tty")
	entries, err := os.ReadDir(class)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	stable := map[string]string{}
	links, _ := filepath.Glob(filepath.Join(root, "dev/serial/by-id/*"))
	for _, link := range links {
		stable[filepath.Base(resolve(link))] = link
	}
	var ports []Port
	for _, entry := range entries {
		port := Port{Name: filepath.Join(root, "dev", entry.Name()), Description: describe(filepath.Join(class, entry.Name()))}
		if link, ok := stable[entry.Name()]; ok && port.Description != "" {
			port = Port{Name: link, Description: port.Description + ", now " + entry.Name()}
		}
		if port.Description != "" {
			ports = append(ports, port)
		}
	}
	return ports, nil
}

// describe says what the terminal at a sysfs folder is, or nothing if it is no serial port.
func describe(tty string) string {
	if strings.HasPrefix(filepath.Base(tty), "rfcomm") {
		return "Bluetooth serial port"
	}
	hardware, err := filepath.EvalSymlinks(filepath.Join(tty, "device"))
	if err != nil || attribute(tty, "type") == "0" { // a console, or a place for a UART that is not fitted
		return ""
	}
	for _, usb := range []string{filepath.Dir(hardware), filepath.Dir(filepath.Dir(hardware))} {
		if vendor := attribute(usb, "idVendor"); vendor != "" {
			maker := attribute(usb, "manufacturer") + " " + attribute(usb, "product")
			return strings.TrimSpace(maker + " (USB " + vendor + ":" + attribute(usb, "idProduct") + ")")
		}
	}
	return "built-in serial port"
}

// mayBeDigirig reports whether a port is a Silicon Labs chip on the same USB hub as a C-Media sound
// chip. In a Digirig Mobile the port's data goes to the radio, and its RTS keys it.
func mayBeDigirig(root, name string) bool {
	const siliconLabs, cMedia = "10c4", "0d8c"
	hardware, err := filepath.EvalSymlinks(filepath.Join(root, "sys/class/tty", filepath.Base(resolve(name)), "device"))
	usb := filepath.Dir(filepath.Dir(hardware)) // above the port is its interface, then the USB device
	onHub := strings.Contains(filepath.Base(usb), ".")
	if err != nil || !onHub || attribute(usb, "idVendor") != siliconLabs {
		return false
	}
	neighbours, _ := filepath.Glob(filepath.Join(filepath.Dir(usb), "*"))
	return slices.ContainsFunc(neighbours, func(dir string) bool { return attribute(dir, "idVendor") == cMedia })
}

func attribute(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(text))
}
