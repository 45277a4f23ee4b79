//go:build !linux && !windows

package ptt

func adapters(string) []adapter { return nil }

func openHID(_, _ string) (hidDevice, error) { return nil, errNoHID }
