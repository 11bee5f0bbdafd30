// Package guard is what stands between the network and a replica or a balancer:
// who may listen where, who may read and write, and how long a client may take.
package guard

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/api"
)

// Access is what a route asks of its caller.
type Access int

// A write token also reads.
const (
	Public Access = iota
	Read
	Write
)

// Policy says who may use a server.
type Policy struct {
	// ReadToken, if set, is needed for everything but the public routes.
	ReadToken string
	// WriteToken, if set, is needed to write. With only a ReadToken nobody writes.
	WriteToken string
	// Hosts are further names by which a server with no ReadToken may be called.
	Hosts []string
	// Origins are the web pages, other than the server's own, that may call it.
	Origins []string
}

// Authorize checks the request's token.
func (p Policy) Authorize(r *http.Request, access Access) *api.Error {
	token := Token(r)
	switch {
	case access == Public, access == Read && p.MayRead(token):
		return nil
	case access == Read:
		return api.Errorf(api.CodeUnauthorized, "the token is missing or wrong: send it as \"Authorization: Bearer TOKEN\"")
	case p.ReadToken == "" && p.WriteToken == "", matches(token, p.WriteToken):
		return nil
	case matches(token, p.ReadToken):
		return api.Errorf(api.CodeForbidden, "this is the read token, and writing needs the write token")
	default:
		return api.Errorf(api.CodeUnauthorized, "the write token is missing or wrong: send it as \"Authorization: Bearer TOKEN\"")
	}
}

// MayRead reports whether a token, which may be empty, is good for reading.
func (p Policy) MayRead(token string) bool {
	return p.ReadToken == "" || matches(token, p.ReadToken) || matches(token, p.WriteToken)
}

// Token returns a request's bearer token, or else its basic password.
func Token(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	_, password, _ := r.BasicAuth()
	return password
}

// matches compares hashes, so that its time tells nothing, the length included.
func matches(given, token string) bool {
	if token == "" {
		return false
	}
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}

// Browsers wraps next so that no foreign web page can use it, neither directly
// nor by pointing a DNS name of its own at this machine.
func (p Policy) Browsers(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		origin := r.Header.Get("Origin")
		switch {
		case !p.knowsHost(r.Host):
			api.Errorf(api.CodeForbidden, "this server is not known as %q: allow the name with --allow-host", hostname(r.Host)).Write(w)
		case origin != "" && slices.Contains(p.Origins, origin):
			serveCrossOrigin(w, r, next)
		case origin != "" && !sameHost(origin, r.Host):
			api.Errorf(api.CodeForbidden, "pages from %q may not call this server: allow them with --allow-origin", origin).Write(w)
		case origin == "" && isForeignEmbedding(r):
			api.Errorf(api.CodeForbidden, "pages from other sites may not call this server").Write(w)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knowsHost lets addresses pass, since only a name can be rebound. Behind a read
// token any name will do, unless some are listed: a rebinding page has no token.
func (p Policy) knowsHost(hostport string) bool {
	if p.ReadToken != "" && len(p.Hosts) == 0 {
		return true
	}
	host := hostname(hostport)
	if _, err := netip.ParseAddr(host); err == nil || host == "" || host == "localhost" {
		return true
	}
	return slices.ContainsFunc(p.Hosts, func(allowed string) bool { return hostname(allowed) == host })
}

func hostname(hostport string) string {
	if host, _, err := net.SplitHostPort(hostport); err == nil {
		hostport = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(hostport, "[]"), "."))
}

func sameHost(origin, host string) bool {
	u, err := url.Parse(origin)
	return err == nil && u.Host != "" && strings.EqualFold(u.Host, host)
}

// isForeignEmbedding catches the requests that browsers send with no Origin, such
// as those for images and scripts. A link to the console is let through.
func isForeignEmbedding(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	isLinkToConsole := r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return (site == "cross-site" || site == "same-site") && !isLinkToConsole
}

func serveCrossOrigin(w http.ResponseWriter, r *http.Request, next http.Handler) {
	h := w.Header()
	h.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
	h.Set("Access-Control-Expose-Headers", api.HeaderPosition+", "+api.HeaderStale)
	h.Add("Vary", "Origin")
	if r.Method != http.MethodOptions {
		next.ServeHTTP(w, r)
		return
	}
	h.Set("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
	h.Set("Access-Control-Allow-Headers", "Authorization, Content-Type, Last-Event-ID, "+api.HeaderIdempotencyKey+", "+api.HeaderMinPosition)
	w.WriteHeader(http.StatusNoContent)
}
