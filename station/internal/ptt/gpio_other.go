//go:build !linux

package ptt

import (
	"errors"
	"os"

	"markspace/config"
)

var errNoGPIO = errors.New("GPIO PTT works only on Linux: use serial, rigctld or vox")

func openGPIO(config.PTT) (driver, error) { return nil, errNoGPIO }
func writeGPIO(*os.File, bool) error      { return errNoGPIO }
func gpioNames(config.PTT) []string       { return nil }
func gpioDevices() []Device               { return nil }
