package cli

import (
	"fmt"

	"golang.org/x/sys/windows"
)

// systemVersion gives the build, since Windows 11 too calls itself 10.0.
func systemVersion() string {
	v := windows.RtlGetVersion()
	return fmt.Sprintf("Windows %d.%d, build %d", v.MajorVersion, v.MinorVersion, v.BuildNumber)
}
