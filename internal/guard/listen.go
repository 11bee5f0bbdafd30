package guard

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// ErrSettings is wrapped by the refusal of settings that are malformed or would
// expose the graph.
var ErrSettings = errors.New("will not listen")

// Listener says where and how to listen.
type Listener struct {
	Address string
	Policy  Policy
	// NoAuth waives the token that an address other than loopback needs.
	NoAuth bool
	// Writes says that the server will take writes.
	Writes            bool
	CertFile, KeyFile string
	// Clients.Timeout also bounds the wait for a request's headers.
	Clients Clients
	// DrainDelay is how long the server goes on taking requests after it has begun
	// to report that it is not ready, for balancers that are slow to notice.
	DrainDelay time.Duration
	// DrainTimeout then bounds the wait for the requests under way.
	DrainTimeout time.Duration
}

// Socket is an open port that does not answer yet.
type Socket struct {
	// URL is where the server is reached, with the port that it was given.
	URL string

	settings Listener
	listener net.Listener
	tls      *tls.Config
}

// Open checks the settings and opens the port.
func (l Listener) Open(ctx context.Context) (*Socket, error) {
	address, err := net.ResolveTCPAddr("tcp", l.Address)
	if err != nil {
		return nil, fmt.Errorf("%w on %q, which is not a host:port such as 127.0.0.1:8182: %w", ErrSettings, l.Address, err)
	}
	if err := l.check(address.IP.IsLoopback()); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	socket, scheme := &Socket{settings: l}, "http"
	if l.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(l.CertFile, l.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("load the TLS certificate: %w", err)
		}
		socket.tls, scheme = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, "https"
	}
	if socket.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address.String()); err != nil {
		return nil, fmt.Errorf("%w; --listen chooses another address", err)
	}
	if !address.IP.IsLoopback() && socket.tls == nil && l.Policy.ReadToken+l.Policy.WriteToken != "" {
		zerolog.Ctx(ctx).Warn().Msg("without --tls-cert the tokens cross the network as plain text")
	}
	socket.URL = scheme + "://" + socket.listener.Addr().String()
	return socket, nil
}

func (l Listener) check(loopback bool) error {
	switch p := l.Policy; {
	case !loopback && p.ReadToken == "" && !l.NoAuth:
		return fmt.Errorf("%s can be reached from other machines: set a read token (GRAPHVER_READ_TOKEN), or waive it with --no-auth", l.Address)
	case p.ReadToken != "" && p.ReadToken == p.WriteToken:
		return errors.New("the read token and the write token are the same, so every reader could write")
	case l.Writes && p.ReadToken != "" && p.WriteToken == "":
		return errors.New("with a read token, --allow-writes needs a write token too (GRAPHVER_WRITE_TOKEN)")
	case strings.ContainsFunc(p.ReadToken+p.WriteToken, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("a token is printable ASCII with no spaces, since it travels in a header")
	case slices.ContainsFunc(p.Origins, isNoOrigin):
		return errors.New("--allow-origin takes a scheme and a host, such as https://app.example, with no path and no wildcard")
	case (l.CertFile == "") != (l.KeyFile == ""):
		return errors.New("--tls-cert and --tls-key go together")
	}
	return nil
}

func isNoOrigin(text string) bool {
	u, err := url.Parse(text)
	return err != nil || u.Host == "" || text != u.Scheme+"://"+u.Host || strings.Contains(text, "*")
}

// Close gives up the port, if Serve has not.
func (s *Socket) Close() { _ = s.listener.Close() }

// Drainer is a handler that can wind down.
type Drainer interface {
	http.Handler
	// Withdraw makes the handler report that it is not ready. It goes on answering.
	Withdraw()
	// Drain ends the streams and sockets, which would otherwise never end.
	Drain()
}

// Serve answers until ctx ends, and then lets the requests under way finish.
func (s *Socket) Serve(ctx context.Context, handler Drainer) error {
	requests, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	var active sync.WaitGroup // Shutdown does not wait for WebSockets
	server := &http.Server{
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			active.Add(1)
			defer active.Done()
			handler.ServeHTTP(w, r)
		}),
		TLSConfig:         s.tls,
		ReadHeaderTimeout: s.settings.Clients.Timeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    256 << 10,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ErrorLog:          log.New(logWriter{zerolog.Ctx(ctx)}, "", 0),
	}
	failed := make(chan error, 1)
	go func() { failed <- s.accept(server) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	zerolog.Ctx(ctx).Info().Msg("draining")
	handler.Withdraw()
	time.Sleep(s.settings.DrainDelay)
	handler.Drain()
	return s.finish(requests, server, &active)
}

func (s *Socket) accept(server *http.Server) error {
	if s.tls != nil {
		return server.ServeTLS(s.listener, "", "")
	}
	return server.Serve(s.listener)
}

func (s *Socket) finish(ctx context.Context, server *http.Server, active *sync.WaitGroup) error {
	ctx, cancel := context.WithTimeout(ctx, s.settings.DrainTimeout)
	defer cancel()
	idle := make(chan struct{})
	go func() {
		if server.Shutdown(ctx) == nil {
			active.Wait()
			close(idle)
		}
	}()
	select {
	case <-idle:
		return nil
	case <-ctx.Done():
		_ = server.Close() // the timeout is the error to report
		return fmt.Errorf("requests were still under way after %s of draining, and were cut off", s.settings.DrainTimeout)
	}
}

type logWriter struct{ log *zerolog.Logger }

func (w logWriter) Write(line []byte) (int, error) {
	w.log.Warn().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
