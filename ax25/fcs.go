package ax25

var crcTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i)
		for range 8 {
			crc = crc>>1 ^ 0x8408*(crc&1) // x¹⁶ + x¹² + x⁵ + 1, reflected
		}
		table[i] = crc
	}
	return table
}()

// FCS returns a frame's check sequence, which follows it low byte first.
func FCS(frame []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range frame {
		crc = crc>>8 ^ crcTable[byte(crc)^b]
	}
	return ^crc
}
