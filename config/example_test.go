package config_test

import (
	"fmt"

	"markspace/ax25"
	"markspace/config"
)

// A program starts from the defaults, which a later release may add fields to.
func ExampleConfig_Validate() {
	port := config.DefaultPort()
	port.Input, port.Output, port.TXDelay = "USB", "USB", 9000

	cfg := config.Default()
	cfg.Call, cfg.Ports = ax25.Addr{Call: "N0CALL", SSID: 7}, []config.Port{port}
	fmt.Println(cfg.Validate())
	// Output: port 1 txdelay_ms: 9000 is out of range: use 0 to 5000
}
