package systems

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/graphver/graphver/bench/internal/measure"
	"github.com/graphver/graphver/bench/internal/tinker"
	"github.com/graphver/graphver/bench/internal/workload"
	"github.com/graphver/graphver/internal/api"
)

// Replica is a running "graphver serve".
type Replica struct {
	// Addr is its host and port.
	Addr string
	// Started is the seconds from its launch to its first right answer.
	Started float64

	cmd   *exec.Cmd
	store string
	http  http.Client
}

// Serve starts a replica of a store whose head is the given version.
func (g Graphver) Serve(ctx context.Context, store string, head workload.Version, flags ...string) (*Replica, error) {
	r := &Replica{store: store, http: http.Client{Transport: new(http.Transport), Timeout: time.Minute}}
	r.cmd = measure.Command(ctx, g.Binary, slices.Concat([]string{"serve", "--store", store, "--listen", "127.0.0.1:0", "--log-level", "warn"}, flags)...)
	r.cmd.Stderr = os.Stderr
	output, err := r.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	start := time.Now()
	if err := r.cmd.Start(); err != nil {
		return nil, err
	}
	url, err := bufio.NewReader(output).ReadString('\n')
	r.Addr = strings.TrimPrefix(strings.Trim(url, "/\n"), "http://")
	for err == nil {
		if _, err = r.Ask(0, head); !errors.Is(err, errNotReady) || time.Since(start) > time.Minute {
			break
		}
		err = nil
		time.Sleep(time.Millisecond)
	}
	if r.Started = time.Since(start).Seconds(); err != nil {
		r.Stop()
		return nil, fmt.Errorf("start a replica: %w", err)
	}
	return r, nil
}

var errNotReady = errors.New("the replica is not ready")

// Ask reads one hop from a probe at the head, which must be one of the given
// versions. It checks the answer, and returns the number of the version that gave it.
func (r *Replica) Ask(probe int, versions ...workload.Version) (int, error) {
	probe %= len(versions[0].Probes)
	id := json.RawMessage(`"` + versions[0].Probes[probe] + `"`)
	answer, err := r.query(api.Query{Gremlin: tinker.Plain().Script(workload.OneHop), Parameters: map[string]json.RawMessage{"input": id}})
	if err != nil {
		return 0, err
	}
	ids := make([]string, len(answer.Results))
	for i, result := range answer.Results {
		ids[i] = strings.Trim(string(result), `"`)
	}
	for _, v := range versions {
		if v.Number == int(answer.Version) && v.Answers[workload.OneHop][probe] == workload.Answer(ids) {
			return v.Number, nil
		}
	}
	return 0, fmt.Errorf("the replica gave %q for one hop from %s in version %d", ids, id, answer.Version)
}

func (r *Replica) query(q api.Query) (answer api.Results, err error) {
	request, err := json.Marshal(q)
	if err != nil {
		return answer, err
	}
	response, err := r.http.Post("http://"+r.Addr+api.PathQuery, "application/json", bytes.NewReader(request))
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	switch {
	case err != nil:
		return answer, err
	case response.StatusCode == http.StatusServiceUnavailable:
		return answer, fmt.Errorf("%w: %s", errNotReady, body)
	case response.StatusCode != http.StatusOK:
		return answer, fmt.Errorf("the replica answered %s: %s", response.Status, body)
	}
	err = json.Unmarshal(body, &answer)
	return answer, err
}

// Memory returns the bytes of the whole process and its whole image, once it has
// read all of each version and answered for every probe.
func (r *Replica) Memory(versions []workload.Version) (float64, error) {
	for _, v := range versions {
		answer, err := r.query(api.Query{Selector: api.Selector{Version: new(versionOf(v))}, Gremlin: totalsQuery})
		if err != nil {
			return 0, err
		}
		if err := checkTotals(v, answer.Results[0]); err != nil {
			return 0, err
		}
	}
	for probe := range versions[0].Probes {
		if _, err := r.Ask(probe, versions...); err != nil {
			return 0, err
		}
	}
	return measure.Memory(r.cmd.Process.Pid, r.store)
}

// Stop ends the process.
func (r *Replica) Stop() {
	r.http.CloseIdleConnections()
	_ = r.cmd.Process.Kill()
	_ = r.cmd.Wait()
}
