package ptt

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/warthog618/go-gpiocdev/uapi"

	"markspace/config"
)

// plug adds a USB device to a made-up sysfs, as hidrawN and, if it has a card's id, as card N.
func plug(t *testing.T, root string, n int, usbPort, ids, product, cardID string) {
	usb := filepath.Join(root, "sys/devices", usbPort)
	hid := filepath.Join(usb, usbPort+":1.3", "0003:"+ids+".0001")
	files := map[string]string{
		usb + "/idVendor": ids[:4] + "\n", usb + "/idProduct": ids[5:] + "\n", usb + "/product": product + "\n",
		hid + "/uevent": "", fmt.Sprintf("%s/dev/hidraw%d", root, n): "",
		fmt.Sprintf("%s/sys/class/hidraw/hidraw%d/uevent", root, n): "",
	}
	if cardID != "" {
		files[fmt.Sprintf("%s/%s:1.0/sound/card%d/id", usb, usbPort, n)] = cardID + "\n"
	}
	var err error
	for path, text := range files {
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644))
	}
	if err = errors.Join(err, os.Symlink(hid, fmt.Sprintf("%s/sys/class/hidraw/hidraw%d/device", root, n))); err != nil {
		t.Fatal(err)
	}
}

func unplug(root string, n int) {
	os.RemoveAll(fmt.Sprintf("%s/sys/class/hidraw/hidraw%d", root, n))
	os.Remove(fmt.Sprintf("%s/dev/hidraw%d", root, n))
}

func TestTheAdapterOfTheChosenSoundCard(t *testing.T) {
	root := t.TempDir()
	plug(t, root, 0, "1-1", "046d:c31c", "Keyboard", "")
	plug(t, root, 1, "1-2", "0d8c:013c", "USB PnP Sound Device", "Device")
	plug(t, root, 2, "1-3.1", "0d8c:013c", "USB PnP Sound Device", "Device_1")
	plug(t, root, 3, "1-4", "1209:7388", "All-In-One-Cable", "AllInOneCable")
	plug(t, root, 4, "1-5", "abcd:0001", "Homebrew Radio Link", "Link")
	for _, c := range []struct{ setting, card, want string }{
		{"cm108", "plughw:1,0", "hidraw1"},
		{"cm108", "hw:CARD=Device_1,DEV=0", "hidraw2"},
		{"cm108", "dmix:CARD=Device,DEV=0", "hidraw1"},
		{"cm108", "All-In-One-Cable Mono", "hidraw3"},
		{"cm108", "alsa_output.usb-Homebrew_Radio_Link-00.analog-stereo", "hidraw4"},
		{"cm108", "homebrew", "hidraw4"},
		{"cm108", "USB PnP Sound Device Analog Stereo", "cm108:1-2 (hw:Device) or cm108:1-3.1 (hw:Device_1)"},
		{"cm108", "hw:7", "found no CM108"},
		{"cm108:1-3.1", "USB PnP Sound Device", "hidraw2"},
		{"cm108:1-1", "", "no CM108 adapter at 1-1"},
		{"cm108:" + root + "/dev/hidraw4", "", "hidraw4"},
		{"cm108:" + root + "/sys/devices/1-1/product", "", "not a hidraw device"},
	} {
		path, err := (&cm108Finder{root: root, spec: must(config.ParsePTT(c.setting)), soundCard: c.card}).find()
		if got := fmt.Sprint(path, err); !strings.Contains(got, c.want) {
			t.Errorf("%s with %q: got %s, want %s", c.setting, c.card, got, c.want)
		}
	}
	if devices := cm108Devices(root); len(devices) != 4 || devices[1].Spec != "cm108:1-3.1" {
		t.Errorf("the list is %q", devices)
	}
}

func TestAnotherAdapterNeverStandsInForOurs(t *testing.T) {
	root := t.TempDir()
	plug(t, root, 1, "1-2", "0d8c:013c", "USB PnP Sound Device", "Device")
	plug(t, root, 2, "1-4", "1209:7388", "All-In-One-Cable", "AllInOneCable")
	finder := &cm108Finder{root: root, spec: must(config.ParsePTT("cm108")), soundCard: "All-In-One"}
	ours := must(finder.open())
	defer ours.close()
	unplug(root, 2)
	if path, err := finder.find(); err == nil || ours.check() == nil {
		t.Errorf("with ours unplugged, found %q, and the check gave %v", path, ours.check())
	}
	plug(t, root, 5, "1-6", "1209:7388", "All-In-One-Cable", "AllInOneCable")
	if path := must(finder.find()); filepath.Base(path) != "hidraw5" {
		t.Errorf("after replugging, found %q", path)
	}
}

func TestCM108Reports(t *testing.T) {
	for setting, want := range map[string][]byte{
		"cm108":    {0, 0, 4, 4, 0 /**/, 0, 0, 0, 4, 0},
		"cm108:8":  {0, 0, 128, 128, 0 /**/, 0, 0, 0, 128, 0},
		"cm108:-1": {0, 0, 0, 1, 0 /**/, 0, 0, 1, 1, 0},
	} {
		root := t.TempDir()
		plug(t, root, 1, "1-2", "0d8c:0012", "USB Audio Device", "Device")
		finder := &cm108Finder{root: root, spec: must(config.ParsePTT(setting)), soundCard: "CM108 Audio Controller Analog Stereo"}
		d := must(finder.open())
		err := errors.Join(d.set(true), d.set(false), d.check())
		d.close()
		if got := must(os.ReadFile(root + "/dev/hidraw1")); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s wrote % x, %v; want % x", setting, got, err, want)
		}
	}
}

func TestDeniedAccessNamesTheDeviceAndTheCure(t *testing.T) {
	for err, wants := range map[error][]string{
		explainHidraw("/dev/hidraw3", "1209", fs.ErrPermission): {"/dev/hidraw3", `ATTRS{idVendor}=="1209"`, "udev"},
		explainGPIO("/dev/gpiochip4", 17, fs.ErrPermission):     {"/dev/gpiochip4", "usermod -aG gpio"},
	} {
		for _, want := range wants {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%q does not mention %q", err, want)
			}
		}
	}
}

func TestAChipIsFoundByItsLabel(t *testing.T) {
	chips := []chip{{"gpiochip0", "gpio-brcmstb@107d508500", 32, nil}, {"gpiochip4", "pinctrl-rp1", 54, nil}, {"gpiochip5", "ftdi-cbus", 4, nil}, {"gpiochip6", "ftdi-cbus", 4, nil}}
	usual := listChips
	defer func() { listChips = usual }()
	listChips = func() []chip { return chips }
	for name, want := range map[string]string{
		"pinctrl-rp1": "/dev/gpiochip4", "4": "/dev/gpiochip4", "gpiochip0": "/dev/gpiochip0",
		"ftdi-cbus": "gpiochip5, gpiochip6 all have", "pinctrl-bcm2711": "no GPIO chip has the label",
	} {
		if got := fmt.Sprint(chipPath(name)); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
	if devices := gpioDevices(); devices[1].Spec != "gpio:pinctrl-rp1:LINE" || devices[2].Spec != "gpio:gpiochip5:LINE" {
		t.Errorf("the list is %q", devices)
	}
	chips[1] = chip{name: "gpiochip4", err: fs.ErrPermission}
	if _, err := chipPath("pinctrl-rp1"); !strings.Contains(fmt.Sprint(err), "usermod -aG gpio") {
		t.Errorf("a chip that cannot be read gave %v", err)
	}
}

func TestAGPIOLineIsRequestedInactive(t *testing.T) {
	for setting, flags := range map[string]uapi.LineFlag{
		"gpio:0:17":  uapi.LineFlagOutput,
		"gpio:0:-17": uapi.LineFlagOutput | uapi.LineFlagActiveLow,
	} {
		r := lineRequest(must(config.ParsePTT(setting)))
		if r.Lines != 1 || r.Offsets[0] != 17 || r.Config.Flags != flags || r.Config.NumAttrs != 0 {
			t.Errorf("%s: %d lines, offset %d, %+v", setting, r.Lines, r.Offsets[0], r.Config)
		}
	}
	if _, err := openGPIO(config.PTT{Device: t.TempDir()}); err == nil || !strings.Contains(err.Error(), "not a GPIO chip") {
		t.Errorf("a folder as the chip gave %v", err)
	}
}
