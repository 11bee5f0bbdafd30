package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/graphver/graphver/internal/balancer"
)

func (a *app) balanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "balance --replica URL…",
		Short: "Put one address in front of several replicas",
		Long: `Each request, and each message of a Gremlin WebSocket, goes to the replica that should
answer it soonest, and to another if that one fails. Give the balancer the replicas'
tokens. /v1/replicas shows what it has learnt.`,
		Example: "  graphver balance --replica http://127.0.0.1:8182 --replica http://127.0.0.1:8183",
	}
	l, options, flags := listenFlags(cmd, "127.0.0.1:8180"), balancer.DefaultOptions(), cmd.Flags()
	flags.StringSliceVar(&options.Replicas, "replica", nil, "a replica's `URL`; repeatable")
	authorities := flags.String("replica-ca", "", "a PEM `file` of the authorities that sign the replicas' certificates (default the system's)")
	flags.Var(positiveCount(&options.MaxInFlight), "max-in-flight", "how many requests one replica is given at a time")
	flags.Var(positiveCount(&options.MaxStreams), "max-streams", "how many feeds and WebSockets may be open")
	flags.Var(positiveDuration(&options.CheckInterval), "check-interval", "how often each replica is asked for its status")
	flags.Var(positiveDuration(&options.CheckTimeout), "check-timeout", "how long it has to answer before it counts as down")
	cmd.RunE = func(cmd *cobra.Command, moreReplicas []string) error {
		socket, err := l.open(cmd.Context())
		if err != nil {
			return err
		}
		defer socket.Close()
		if options.TLS, err = trusting(*authorities); err != nil {
			return err
		}
		options.Replicas, options.Policy, options.Clients = append(options.Replicas, moreReplicas...), l.Policy, l.Clients
		b, err := balancer.New(cmd.Context(), options)
		if err != nil {
			return usagef("--replica: %w", err)
		}
		defer b.Close()
		return a.listen(cmd.Context(), socket, b)
	}
	return cmd
}

func trusting(file string) (*tls.Config, error) {
	if file == "" {
		return nil, nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("read the authorities: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(text) {
		return nil, usagef("%s has no PEM certificate", file)
	}
	return &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}, nil
}
