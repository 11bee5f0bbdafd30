package services

import (
	"io"
	"net"
	"sync"
)

// Proxy forwards loopback connections to a server, and can cut them.
type Proxy struct {
	listener net.Listener
	target   string

	mu    sync.Mutex
	conns []net.Conn
	// cutIn is the number of reads from clients until a cut, or zero.
	cutIn int
}

// NewProxy listens on a free port and forwards to target.
func NewProxy(target string) (*Proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{listener: listener, target: target}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(client)
		}
	}()
	return p, nil
}

// Addr returns the address to connect to.
func (p *Proxy) Addr() string { return p.listener.Addr().String() }

func (p *Proxy) serve(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", p.target)
	if err != nil {
		return
	}
	defer server.Close()
	p.mu.Lock()
	p.conns = append(p.conns, client, server)
	p.mu.Unlock()
	go func() { _, _ = io.Copy(client, server); _ = client.Close() }()
	for buffer := make([]byte, 64<<10); ; {
		n, err := client.Read(buffer)
		if _, writeErr := server.Write(buffer[:n]); err != nil || writeErr != nil {
			return
		}
		p.mu.Lock()
		due := p.cutIn == 1
		p.cutIn = max(0, p.cutIn-1)
		p.mu.Unlock()
		if due {
			p.Cut()
		}
	}
}

// CutAfter cuts all connections once n more packets have gone to the server, so
// that a request is delivered and its reply is lost.
func (p *Proxy) CutAfter(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cutIn = n
}

// Cut closes every open connection. New ones are accepted.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns = nil
}

// Close stops listening and cuts all connections.
func (p *Proxy) Close() {
	_ = p.listener.Close()
	p.Cut()
}
