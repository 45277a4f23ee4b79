package station

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"markspace/ax25/aprs"
)

// LoadAPRSDevices reads the list that names radios and programs. A relative name starts at the
// folder of configPath. An empty name means the tocalls.yaml there, and then a missing file, or an
// empty configPath, gives nil and no error.
func LoadAPRSDevices(name, configPath string) (*aprs.Devices, error) {
	if name == "" && configPath == "" {
		return nil, nil
	}
	path := cmp.Or(name, "tocalls.yaml")
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(configPath), path)
	}
	file, err := os.Open(path)
	if name == "" && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	devices, err := aprs.ReadDevices(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return devices, nil
}
