package config

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

const folderName = "markspace"

// Path returns where the configuration file is kept: markspace/config.toml under XDG_CONFIG_HOME,
// or else under the system's configuration folder. The file need not exist.
func Path() (string, error) {
	dir, err := baseDir("XDG_CONFIG_HOME", ".config", os.UserConfigDir)
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, folderName, "config.toml"), nil
}

// StateDir returns the folder for stored data: markspace under XDG_STATE_HOME, or else under the
// system's folder for such data. The folder need not exist.
func StateDir() (string, error) {
	native := os.UserConfigDir // Application Support, on macOS
	if runtime.GOOS == "windows" {
		native = os.UserCacheDir // LocalAppData, which does not roam
	}
	dir, err := baseDir("XDG_STATE_HOME", ".local/state", native)
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, folderName), nil
}

func baseDir(variable, underHome string, native func() (string, error)) (string, error) {
	if dir := os.Getenv(variable); filepath.IsAbs(dir) { // XDG says to ignore a relative one
		return dir, nil
	}
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return native()
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("there is no home folder: set HOME or %s", variable)
	}
	return filepath.Join(home, underHome), nil
}
