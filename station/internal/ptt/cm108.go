package ptt

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"

	"markspace/config"
)

// cm108 is the GPIO pins of a USB sound chip, reached through Linux's hidraw.
type cm108 struct {
	spec config.PTT
	file *os.File
}

func (f *cm108Finder) open() (driver, error) {
	if runtime.GOOS != "linux" && f.root == "/" {
		return nil, errors.New("CM108 PTT works only on Linux: use serial, rigctld or vox")
	}
	path, err := f.find()
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, explainHidraw(path, f.vendorOf(path), err)
	}
	return &cm108{f.spec, file}, nil
}

func explainHidraw(path, vendor string, err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf(`no permission to open %s: put SUBSYSTEM=="hidraw", ATTRS{idVendor}=="%s", GROUP="audio", MODE="0660" `+
			`in /etc/udev/rules.d/99-ptt.rules, join the group audio, and plug the adapter in again`, path, vendor)
	}
	return fmt.Errorf("%w: plug the adapter in", err)
}

func (c *cm108) set(keyed bool) error {
	if err := writeCM108(c.file, c.spec, keyed); err != nil {
		return fmt.Errorf("the adapter stopped answering (%w): check its cable, and keep RF out of it", err)
	}
	return nil
}

// writeCM108 sends the chip's output report: the report number, a zero that selects GPIO, the
// pins' levels, which pins are outputs, and a spare byte.
func writeCM108(hidraw io.Writer, spec config.PTT, keyed bool) error {
	var level byte
	pin := byte(1) << (spec.Pin - 1)
	if keyed != spec.Inverted {
		level = pin
	}
	_, err := hidraw.Write([]byte{0, 0, level, pin, 0})
	return err
}

func (c *cm108) check() error { return stillThere(c.file) }

// stillThere fails if an open device has been unplugged, even if another now has its name.
func stillThere(device *os.File) error {
	held, heldErr := device.Stat()
	named, namedErr := os.Stat(device.Name())
	if heldErr != nil || namedErr != nil || !os.SameFile(held, named) {
		return fmt.Errorf("%s was unplugged: plug it in again", device.Name())
	}
	return nil
}

func (c *cm108) handle() (*os.File, error) { return os.OpenFile(c.file.Name(), os.O_WRONLY, 0) }
func (c *cm108) close()                    { c.file.Close() }
