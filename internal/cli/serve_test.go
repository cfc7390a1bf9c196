package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nugettask/nugettask/internal/cli/server"
	"github.com/nugettask/nugettask/internal/cli/server/servertest"
)

func (w *sandbox) serve() {
	servertest.NeedSockets(w.t)
	w.background("Listening", "serve")
	socket := w.status().Socket
	w.t.Cleanup(func() { _ = os.RemoveAll(filepath.Dir(socket)) }) // It is elsewhere if the path is long.
}

func (w *sandbox) status() (status server.Status) {
	_, printed := w.run(w.t.Context(), "serve", "status", "--json")
	w.must(json.Unmarshal([]byte(printed), &status))
	return status
}

func TestServeEqualsAFreshRun(t *testing.T) {
	forSeeds(t, func(t *testing.T, random *rand.Rand) {
		w := newSandbox(t)
		w.serve()
		e := &editor{sandbox: w, Rand: random, packages: []string{"A@$(V)", "B@$(V)", "C@$(V)", "Late@1.0.0"}}
		var requests int64
		for range 30 {
			t.Log(e.edit())
			// The server is asked first, so that nothing comes between a save and the request. Repeats reach its remembered answer.
			commands := append(slices.Repeat([][]string{{"restore"}}, 3), []string{"pack", "lib/Lib.nuspec", "-o", "feed"})
			var got []string
			for _, args := range commands {
				code, printed := w.run(t.Context(), append(args, "-v", "quiet")...)
				got, requests = append(got, fmt.Sprint(code, w.neutral(printed))), requests+1
			}
			fresh := w.fresh()
			for i, args := range commands {
				if code, printed := fresh.run(t.Context(), append(args, "-v", "quiet")...); got[i] != fmt.Sprint(code, fresh.neutral(printed)) {
					t.Fatalf("%s gave\n%s\nwant\n%d%s", args[0], got[i], code, printed)
				}
			}
			w.must(w.lacks(fresh.files(true)))
		}
		if got := w.status().Requests; got != requests {
			t.Errorf("the server handled %d requests of %d", got, requests)
		}
	})
}

// TestParallelClients is a parallel build: overlapping projects, some asked for twice, each client with its own variables.
func TestParallelClients(t *testing.T) {
	const clients = 32
	w := newSandbox(t)
	w.serve()
	for round, v := range []string{"1.0.0", "1.0.0", "1.0.0", "2.0.0"} {
		if round == 0 || round == 3 {
			w.write(projectName(0), project(`<PackageReference Include="B" Version="`+v+`" />`))
		}
		var running sync.WaitGroup
		for i := range clients {
			name, own := fmt.Sprintf("own/C%d/C%[1]d.csproj", i/2), fmt.Sprintf("%d.0.0", 1+i/2%3)
			if round == 0 && i%2 == 0 {
				w.write(name, project(`<PackageReference Include="C" Version="[$(Own)]" /><ProjectReference Include="../../`+projectName(0)+`" />`))
			}
			client := &sandbox{t: t, root: w.root, env: append(slices.Clone(w.env), "Own="+own)}
			running.Go(func() {
				code, printed := client.run(t.Context(), "restore", name)
				assets, _ := os.ReadFile(w.path(filepath.Dir(name) + "/obj/project.assets.json"))
				if own == "3.0.0" && (code != 1 || !strings.Contains(printed, filepath.Base(name)) || !strings.Contains(printed, "NU1102")) ||
					own != "3.0.0" && (code != 0 || !strings.Contains(string(assets), `"C/`+own)) || !strings.Contains(string(assets), `"B/`+v) {
					t.Errorf("round %d, client %d: exit code %d\n%s", round, i, code, printed)
				}
			})
		}
		running.Wait()
	}
	if got := w.status().Requests; got != 4*clients {
		t.Errorf("the server handled %d requests of %d", got, 4*clients)
	}
}

func TestAServerThatDiesCostsOnlyTime(t *testing.T) {
	servertest.NeedSockets(t)
	w := newSandbox(t)
	_, notice := w.fresh().run(t.Context(), "restore")
	notice, _, _ = strings.Cut(notice, "\n")
	ctx, die := context.WithCancel(t.Context())
	defer die()
	var out, ready lockedBuffer
	go func() {
		_, _ = server.Serve(ctx, server.Options{
			Env: w.env, Version: programVersion(), Ready: func(string) { fmt.Fprint(&ready, "ready") },
			Run: func(ctx context.Context, _ server.Command, show func(server.Output)) int {
				show(server.Output{Stdout: "from the server\n"})
				show(server.Output{Stdout: notice + "\n"})
				out.await(t, notice)
				die()
				<-ctx.Done()
				return 1
			},
		})
	}()
	ready.await(t, "ready")
	code := Run(t.Context(), []string{"restore"}, w.path(""), w.env, &out, &out)
	if want := "from the server\n" + notice + "\n3 projects restored"; code != 0 || !strings.HasPrefix(out.String(), want) {
		t.Errorf("got the exit code %d and\n%s\nwant\n%s", code, out.String(), want)
	}
}

func TestTheServerOnlyPacksAndRestores(t *testing.T) {
	w := newSandbox(t)
	w.serve()
	client, err := server.Dial(w.env)
	w.must(err)
	defer client.Close()
	var printed string
	command := server.Command{Args: []string{"init"}, Dir: w.path(""), Env: w.env}
	code, err := client.Run(t.Context(), programVersion(), command, func(o server.Output) { printed += o.Stderr })
	if err != nil || code != exitUsage || !strings.Contains(printed, "only packs and restores") {
		t.Errorf("got %d, %v, %s", code, err, printed)
	}
}
