package messages

import (
	"fmt"
	"os"
	"time"
)

const (
	// lockPatience is far longer than a save takes. A process that was suspended in one holds on.
	lockPatience = 5 * time.Second
	lockPoll     = 5 * time.Millisecond
)

// lock keeps other stations from the store at path. The system lets go for a process that dies.
func lock(path string) (unlock func(), _ error) {
	file, err := os.OpenFile(path+".lock", os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	for start := time.Now(); !tryLock(file); time.Sleep(lockPoll) {
		if time.Since(start) > lockPatience {
			file.Close()
			return nil, fmt.Errorf("another markspace has held %s for over %v", file.Name(), lockPatience)
		}
	}
	return func() { file.Close() }, nil
}
