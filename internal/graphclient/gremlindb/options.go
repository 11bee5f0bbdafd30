package gremlindb

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const passwordVariable = "GRAPHVER_GRAPH_PASSWORD"

// options is what a URL says. A zero number leaves the choice to the dialect.
type options struct {
	host, readerHost, path string
	user, password         string
	secure, signed         bool
	server, source, caFile string
	region, bulk, role     string
	writers, records       int
	bulkFrom               int
	patience               time.Duration
}

// parseURL repeats no part of the URL that could be a password.
func parseURL(rawURL string) (options, error) {
	u, err := url.Parse(rawURL)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.Fragment, "@") || u.User == nil && u.Path == "" && strings.Contains(u.RawQuery, "@") {
		return options{}, errors.New("expected SCHEME://[USER@]HOST[:PORT][/PATH][?OPTIONS]; a password must be percent-encoded, or given in " + passwordVariable)
	}
	o := options{host: withPort(u.Host), path: u.EscapedPath(), user: u.User.Username(), bulkFrom: 100_000, patience: 3 * time.Minute}
	if o.path == "" || o.path == "/" {
		o.path = "/gremlin"
	}
	password, _ := u.User.Password()
	o.password = cmp.Or(password, os.Getenv(passwordVariable))
	switch u.Scheme {
	case "ws", "wss":
		o.secure = u.Scheme == "wss"
		if strings.Contains(u.Hostname(), ".neptune.amazonaws.com") {
			o.server = neptuneServer
		}
	case "neptune":
		o.secure, o.signed, o.server = true, true, neptuneServer
	default:
		return options{}, errors.New("the scheme must be ws, wss or neptune")
	}
	if err := o.setAll(u.RawQuery); err != nil {
		return options{}, err
	}
	return o, o.check()
}

func withPort(host string) string {
	if _, _, err := net.SplitHostPort(host); err != nil {
		return host + ":8182"
	}
	return host
}

func (o *options) setAll(rawQuery string) error {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return errors.New("the options are not percent-encoded NAME=VALUE pairs joined by &")
	}
	setters := map[string]func(string) error{
		"server":    text(&o.server),
		"source":    text(&o.source),
		"ca":        text(&o.caFile),
		"reader":    text(&o.readerHost),
		"region":    text(&o.region),
		"bulk":      text(&o.bulk),
		"role":      text(&o.role),
		"tls":       flag(&o.secure),
		"iam":       flag(&o.signed),
		"writers":   count(&o.writers, laneCount),
		"batch":     count(&o.records, 100_000),
		"bulk-from": count(&o.bulkFrom, 1<<31-1),
		"retry":     duration(&o.patience),
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		set, known := setters[name]
		if !known {
			return fmt.Errorf("unknown option %q; the options are %s", name, strings.Join(slices.Sorted(maps.Keys(setters)), ", "))
		}
		if err := set(query.Get(name)); err != nil {
			return fmt.Errorf("option %s: %w", name, err)
		}
	}
	return nil
}

func (o *options) check() error {
	_, known := dialects[o.server]
	switch {
	case o.server != "" && !known:
		return fmt.Errorf("option server: expected one of %s", strings.Join(slices.Sorted(maps.Keys(dialects)), ", "))
	case o.server != neptuneServer && (o.signed || o.bulk != ""):
		return errors.New("the options iam and bulk are for Neptune")
	case (o.bulk == "") != (o.role == ""):
		return errors.New("the bulk loader needs both bulk=s3://BUCKET/FOLDER and role=ARN")
	case o.bulk != "" && !strings.HasPrefix(o.bulk, "s3://"):
		return errors.New("option bulk: expected s3://BUCKET/FOLDER")
	case strings.ContainsAny(o.readerHost, "/@"):
		return errors.New("option reader: expected HOST[:PORT]")
	}
	return nil
}

func text(to *string) func(string) error {
	return func(s string) error {
		*to = s
		return nil
	}
}

func flag(to *bool) func(string) error {
	return func(s string) (err error) {
		if *to, err = strconv.ParseBool(s); err != nil {
			return errors.New("expected true or false")
		}
		return nil
	}
}

func count(to *int, most int) func(string) error {
	return func(s string) (err error) {
		if *to, err = strconv.Atoi(s); err != nil || *to < 1 || *to > most {
			return fmt.Errorf("expected a number from 1 to %d", most)
		}
		return nil
	}
}

func duration(to *time.Duration) func(string) error {
	return func(s string) (err error) {
		if *to, err = time.ParseDuration(s); err != nil || *to < 0 {
			return errors.New("expected a duration such as 90s")
		}
		return nil
	}
}

// address returns the URL of a path on a host, for the scheme "ws" or "http".
func (o options) address(scheme, host, path string) string {
	if o.secure {
		scheme += "s"
	}
	return scheme + "://" + withPort(host) + path
}

// httpClient speaks HTTP/1.1 alone, as Neptune and WebSocket need. It follows no
// redirect, which would take credentials elsewhere.
func (o options) httpClient() (*http.Client, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.caFile != "" {
		certificates, err := os.ReadFile(o.caFile)
		if err != nil {
			return nil, fmt.Errorf("option ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(certificates) {
			return nil, fmt.Errorf("option ca: %s holds no PEM certificate", o.caFile)
		}
	}
	return &http.Client{
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, nil
}
