//go:build !linux

package tnc

import "net"

func unacknowledged(*net.TCPConn) int { return 0 }
