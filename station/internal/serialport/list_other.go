//go:build !windows

package serialport

func descriptions() map[string]string { return nil }
