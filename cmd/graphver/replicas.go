package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/guard"
)

func (a *app) replicaCommands() []*cobra.Command {
	return []*cobra.Command{a.serveCommand(), a.balanceCommand(), a.searchCommand()}
}

// listening is the flags that a replica and a balancer have in common.
type listening struct {
	guard.Listener
	readTokenFile, writeTokenFile string
}

func listenFlags(cmd *cobra.Command, address string) *listening {
	l := &listening{Listener: guard.Listener{Clients: guard.DefaultClients(), DrainTimeout: 30 * time.Second}}
	flags, policy := cmd.Flags(), &l.Policy
	flags.StringVar(&l.Address, "listen", address, "the `host:port` to listen on; any but loopback needs a read token or --no-auth")
	flags.StringVar(&policy.ReadToken, "read-token", "", "the `token` that readers must send; other users can see a flag, so prefer the variable or the file")
	flags.StringVar(&policy.WriteToken, "write-token", "", "the `token` that writers must send; it also reads")
	flags.StringVar(&l.readTokenFile, "read-token-file", "", "a `file` that holds the read token")
	flags.StringVar(&l.writeTokenFile, "write-token-file", "", "a `file` that holds the write token")
	flags.BoolVar(&l.NoAuth, "no-auth", false, "listen beyond loopback without a read token")
	flags.StringVar(&l.CertFile, "tls-cert", "", "serve HTTPS with the certificate in this PEM `file`")
	flags.StringVar(&l.KeyFile, "tls-key", "", "the PEM `file` with the certificate's key")
	flags.StringSliceVar(&policy.Hosts, "allow-host", nil, "a DNS `name` by which the server may be called; repeatable")
	flags.StringSliceVar(&policy.Origins, "allow-origin", nil, "a web `origin`, such as https://app.example, whose pages may call the server; repeatable")
	flags.Var(positiveSize(&l.Clients.MaxBodyBytes), "max-body", "the largest request")
	flags.Var(positiveDuration(&l.Clients.Timeout), "client-timeout", "how long a client may take to send a request, or to take a part of an answer")
	flags.DurationVar(&l.DrainDelay, "drain-delay", 0, "how long to go on serving after SIGTERM while /readyz fails")
	flags.Var(positiveDuration(&l.DrainTimeout), "drain-timeout", "how long the requests under way then have to finish")
	cmd.MarkFlagsMutuallyExclusive("read-token", "read-token-file")
	cmd.MarkFlagsMutuallyExclusive("write-token", "write-token-file")
	return l
}

// open completes the policy and takes the port.
func (l *listening) open(ctx context.Context) (*guard.Socket, error) {
	if err := errors.Join(readToken(l.readTokenFile, &l.Policy.ReadToken), readToken(l.writeTokenFile, &l.Policy.WriteToken)); err != nil {
		return nil, err
	}
	socket, err := l.Open(ctx)
	if errors.Is(err, guard.ErrSettings) {
		return nil, usageError{err}
	}
	return socket, err
}

func readToken(file string, token *string) error {
	if file == "" {
		return nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return fmt.Errorf("read the token: %w", err)
	}
	if *token = strings.TrimSpace(string(text)); *token == "" {
		return usagef("the token file %s is empty", file)
	}
	return nil
}

// listen prints the URL, by which a script learns the port that ":0" was given.
func (a *app) listen(ctx context.Context, socket *guard.Socket, handler guard.Drainer) error {
	zerolog.Ctx(ctx).Info().Str("url", socket.URL).Msg("listening")
	a.printf("%s", socket.URL)
	return socket.Serve(ctx, handler)
}

// positive is a limit's flag, which starts at its target's value.
type positive[T int | int64 | time.Duration] struct {
	target   *T
	argument string
	example  string
	parse    func(string) (T, error)
	format   func(T) string
}

func (p positive[T]) String() string { return p.format(*p.target) }
func (p positive[T]) Type() string   { return p.argument }

func (p positive[T]) Set(text string) error {
	value, err := p.parse(text)
	if err != nil || value <= 0 {
		return fmt.Errorf("it is above zero, such as %s", p.example)
	}
	*p.target = value
	return nil
}

func positiveCount(target *int) positive[int] {
	return positive[int]{target, "N", "16", strconv.Atoi, strconv.Itoa}
}

func positiveDuration(target *time.Duration) positive[time.Duration] {
	return positive[time.Duration]{target, "duration", "500ms or 30s", time.ParseDuration, time.Duration.String}
}

func positiveSize(target *int64) positive[int64] {
	return positive[int64]{target, "size", "4096, 64KiB or 32MiB", parseSize, formatSize}
}

var sizeUnits = []struct {
	name  string
	bytes int64
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}}

func parseSize(text string) (int64, error) {
	for _, unit := range sizeUnits {
		if number, found := strings.CutSuffix(text, unit.name); found {
			n, err := strconv.ParseInt(number, 10, 32)
			return n * unit.bytes, err
		}
	}
	return strconv.ParseInt(text, 10, 64)
}

func formatSize(bytes int64) string {
	for _, unit := range sizeUnits {
		if bytes%unit.bytes == 0 {
			return fmt.Sprint(bytes/unit.bytes, unit.name)
		}
	}
	return fmt.Sprint(bytes)
}
