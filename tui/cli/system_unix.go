//go:build unix

package cli

import (
	"os"
	"regexp"
	"strings"

	"golang.org/x/sys/unix"
)

// systemVersion names the kernel, the distribution and a board such as a Raspberry Pi, but not the host.
func systemVersion() string {
	var kernel unix.Utsname
	_ = unix.Uname(&kernel) // what is not known is left out
	parts := []string{unix.ByteSliceToString(kernel.Sysname[:]) + " " + unix.ByteSliceToString(kernel.Release[:])}
	distribution, _ := os.ReadFile("/etc/os-release")
	if name := regexp.MustCompile(`PRETTY_NAME="(.*)"`).FindSubmatch(distribution); name != nil {
		parts = append(parts, string(name[1]))
	}
	if board, err := os.ReadFile("/proc/device-tree/model"); err == nil {
		parts = append(parts, unix.ByteSliceToString(board))
	}
	return strings.Join(parts, ", ")
}
