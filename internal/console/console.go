// Package console is the page that a replica shows to the person on call. It is
// static: all its data comes from the replica's read routes, with the token.
package console

import (
	"embed"
	"net/http"
	"path"
	"strings"
)

//go:embed assets
var assets embed.FS

// policy allows nothing inline and nothing from elsewhere. With Trusted Types
// the browser itself refuses to parse a string as markup.
var policy = strings.Join([]string{
	"default-src 'none'", "script-src 'self'", "style-src 'self'", "img-src 'self'", "connect-src 'self'",
	"base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'",
	"require-trusted-types-for 'script'", "trusted-types 'none'",
}, "; ")

// The types are listed here because Windows takes them from its registry, where
// JavaScript is often plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// WritePage sends the page. Under status 401 it asks for the token.
func WritePage(w http.ResponseWriter, status int) { write(w, "index.html", status) }

// WriteAsset sends one of the page's files, and reports whether there is such a file.
func WriteAsset(w http.ResponseWriter, name string) bool {
	return name != "index.html" && write(w, name, http.StatusOK)
}

func write(w http.ResponseWriter, name string, status int) bool {
	content, err := assets.ReadFile("assets/" + name)
	if err != nil {
		return false
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.WriteHeader(status)
	_, _ = w.Write(content) // the client has gone if this fails
	return true
}
