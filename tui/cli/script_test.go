package cli

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"markspace/ax25/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"markspace": func() { os.Exit(Main(os.Args[1:])) }})
}

// TestScripts runs every testdata/*.txtar, each with empty configuration and state folders.
// Beside testscript's own commands there are:
//
//	status N PROGRAM ARG...   exec, and demand exit status N
//	needs PROGRAM...          skip without these peers, or fail in CI
//	shared VARIABLE PATH      set a variable to a path in the shared data; skips likewise
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("XDG_CONFIG_HOME", env.WorkDir+"/config")
			env.Setenv("XDG_STATE_HOME", env.WorkDir+"/state")
			env.Setenv("GORACE", "atexit_sleep_ms=0") // or each run takes a second more under -race
			env.Values[testKey{}] = env.T()
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptStatus, "needs": scriptNeeds, "shared": scriptShared,
		},
	})
}

type testKey struct{}

func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func scriptNeeds(ts *testscript.TestScript, _ bool, programs []string) {
	for _, program := range programs {
		testenv.Program(ts.Value(testKey{}).(testing.TB), program)
	}
}

func scriptShared(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: shared VARIABLE PATH")
	}
	ts.Setenv(args[0], testenv.Shared(ts.Value(testKey{}).(testing.TB), args[1]))
}
