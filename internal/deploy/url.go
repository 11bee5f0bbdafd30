package deploy

import (
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/graphver/graphver/internal/datastore"
)

const sqlitePrefix = "sqlite:"

var (
	postgresSchemes = []string{"postgres", "postgresql"}
	gremlinSchemes  = []string{"ws", "wss", "neptune"}
	secretOptions   = []string{"password", "sslpassword", "token"}
	// placeOptions pick one of several graphs on a server.
	placeOptions = []string{"source", "search_path"}
)

func schemeOf(place string) string {
	if scheme, _, isURL := strings.Cut(place, "://"); isURL {
		return scheme
	}
	return ""
}

// checkURL never repeats the URL, which may hold a password that could not be found in it.
func checkURL(flag, place string, schemes []string, expected string) error {
	if !slices.Contains(schemes, schemeOf(place)) {
		return badSetting("--%s is %s", flag, expected)
	}
	if u, err := url.Parse(place); err != nil || u.Fragment != "" || schemeOf(place) != "s3" && strings.Contains(u.Path+u.RawQuery, "@") {
		return badSetting("--%s is not a well-formed URL; write @ and the other special characters of a password or an option as %%XX", flag)
	}
	return nil
}

func graphURL(place string) (string, error) {
	path, isSQLite := strings.CutPrefix(place, sqlitePrefix)
	switch path = strings.TrimPrefix(path, "//"); {
	case place == "" || place == datastore.NoGraph:
		return place, nil
	case place == "sqlite" || isSQLite && path == "":
		return defaultGraph, nil
	case isSQLite:
		return sqlitePrefix + filepath.ToSlash(filepath.Clean(path)), nil
	}
	return place, checkURL("graph", place, slices.Concat(postgresSchemes, gremlinSchemes), "sqlite:FILE, postgres://…, ws://…, wss://…, neptune://… or none")
}

func folderOrURL(flag, place string, schemes ...string) (string, error) {
	// A connection string is no folder, and must not be remembered as one.
	isConnectionString := strings.Contains(place, "password=") || strings.HasPrefix(place, "host=")
	switch scheme := schemeOf(place); {
	case place == "":
		return "", nil
	case scheme == "" && !isConnectionString, scheme == "file":
		return filepath.Abs(strings.TrimPrefix(place, "file://"))
	default:
		return place, checkURL(flag, place, schemes, "a folder, or a URL that starts with "+strings.Join(schemes, "://, ")+"://")
	}
}

func editURL(place string, edit func(*url.URL)) string {
	u, err := url.Parse(place)
	if err != nil || !slices.Contains(slices.Concat(postgresSchemes, gremlinSchemes), u.Scheme) {
		return place
	}
	edit(u)
	return u.String()
}

func withoutSecrets(place string) string {
	return editURL(place, func(u *url.URL) {
		if u.User != nil {
			u.User = url.User(u.User.Username())
		}
		u.RawQuery = strings.Join(slices.DeleteFunc(strings.Split(u.RawQuery, "&"), func(option string) bool {
			name, _, _ := strings.Cut(option, "=")
			name, _ = url.QueryUnescape(name)
			return slices.Contains(secretOptions, strings.ToLower(name))
		}), "&")
	})
}

// placeOf leaves out the user and most options, in which readers and writers of one
// deployment may differ.
func placeOf(place string) string {
	if schemeOf(place) == "" {
		return place
	}
	place, query, _ := strings.Cut(editURL(place, func(u *url.URL) { u.User = nil }), "?")
	options, _ := url.ParseQuery(query)
	maps.DeleteFunc(options, func(name string, _ []string) bool { return !slices.Contains(placeOptions, name) })
	return strings.TrimSuffix(strings.TrimSuffix(place, "/")+"?"+options.Encode(), "?")
}

// withPassword adds the password from an environment variable to a URL that names
// a user and has none.
func withPassword(place, variable string) string {
	return editURL(place, func(u *url.URL) {
		if _, has := u.User.Password(); u.User != nil && !has && os.Getenv(variable) != "" {
			u.User = url.UserPassword(u.User.Username(), os.Getenv(variable))
		}
	})
}
