package station

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"markspace/station/control"
	"markspace/station/internal/command"
)

// writeTo runs every command that writes a file of the client's choosing, and gives it the path.
// It refuses the files that decide which programs the station runs, which are for an editor alone.
func (s *Station) writeTo(c command.Call, typed string, write func(path string) (control.Answer, error)) (control.Answer, error) {
	path := c.Path(typed)
	if sameFile(path, s.opt.ConfigPath) {
		return command.Fail(fmt.Errorf("%s is the configuration file: give another name", typed))
	}
	for _, settings := range s.config.Load().Services {
		program, _ := s.program(settings).Find() // one that has gone is still named by its words
		for _, word := range append([]string{program}, settings.Command...) {
			if sameFile(path, s.besideConfig(word)) {
				return command.Fail(fmt.Errorf("the service on %v uses %s: give another name", settings.Call, typed))
			}
		}
	}
	return write(path)
}

// configFolder is where the relative names in the settings start, or "" for the working folder.
func (s *Station) configFolder() string {
	if s.opt.ConfigPath == "" {
		return ""
	}
	return filepath.Dir(s.opt.ConfigPath)
}

// besideConfig reads a file's name as the settings have it.
func (s *Station) besideConfig(name string) string {
	return command.Call{Command: control.Command{Folder: s.configFolder()}}.Path(name)
}

// sameFile reports whether two names lead to one file, or would once it is made.
func sameFile(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && os.SameFile(infoA, infoB)
	}
	folderA, nameA := filepath.Split(followLinks(a))
	folderB, nameB := filepath.Split(followLinks(b))
	infoA, errA = os.Stat(folderA + ".")
	infoB, errB = os.Stat(folderB + ".")
	return errA == nil && errB == nil && os.SameFile(infoA, infoB) && strings.EqualFold(nameA, nameB) // as some disks compare names
}

// followLinks is filepath.EvalSymlinks for the last part of a name that leads to no file yet.
func followLinks(path string) string {
	const mostLinks = 40 // as Linux allows
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}
