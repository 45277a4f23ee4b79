package task

// Follower runs something for as long as its setting stays the same. It is ready to use as it is,
// and is for one goroutine at a time.
type Follower[Setting comparable] struct {
	setting Setting
	group   *Group // of what runs, or is still ending; nil before the first start
	started bool
}

// Follow does nothing if the setting is the one in use. Otherwise it ends what runs, waits for it,
// and calls start with a new child of parent. After an error nothing runs.
func (f *Follower[Setting]) Follow(parent *Group, setting Setting, start func(*Group) error) error {
	if f.started && setting == f.setting {
		return nil
	}
	f.Stop()
	f.group, f.setting = parent.Child(), setting
	err := start(f.group)
	f.started = err == nil
	if err != nil {
		f.group.Stop()
	}
	return err
}

// Stop ends what runs, and waits for it.
func (f *Follower[Setting]) Stop() {
	if f.group != nil {
		f.group.Stop()
		_ = f.group.Wait() // a failure has gone to the parent
	}
	f.started = false
}
