package deploy

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/graphver/graphver/internal/datastore"
)

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{"21d": 21 * day, "2w": 14 * day, "1d12h": 36 * time.Hour, "90s": 90 * time.Second, "0": 0} {
		var d, again Duration
		if err := errors.Join(d.Set(text), again.Set(d.String())); err != nil || time.Duration(d) != want || again != d {
			t.Errorf("%s is %s and then %s: %v", text, d, again, err)
		}
	}
	for _, text := range []string{"", "21", "-1h", "1.5d", "d", "1d-1h", "99999w", "9999w9999w"} {
		var d Duration
		if d.Set(text) == nil {
			t.Errorf("%q is %s", text, d)
		}
	}
}

func TestPlaces(t *testing.T) {
	for _, test := range []struct {
		a, b string
		same bool
	}{
		{"postgres://writer:x@db/g?sslmode=require", "postgres://reader@db/g", true},
		{"ws://db:8182/gremlin/", "ws://db:8182/gremlin", true},
		{"postgres://db/g", "postgres://db/h", false},
		{"postgres://db/g?search_path=a", "postgres://db/g?search_path=b", false},
		{"ws://db/gremlin?source=a", "ws://db/gremlin", false},
	} {
		if same := placeOf(test.a) == placeOf(test.b); same != test.same {
			t.Errorf("%s and %s: the same place is %v", test.a, test.b, same)
		}
	}
}

func TestSecretsReachNoFileAndNoError(t *testing.T) {
	const secret = "s3cr3t"
	for _, place := range []string{
		"postgres://me:" + secret + "@db/g", "postgres://db/g?PassWord=" + secret, "postgres://db/g?pass%77ord=" + secret,
		"wss://me:" + secret + "@db/gremlin", "postgres://me:" + secret + "#@db/g", "postgres://me:" + secret + "/x@db/g",
		"postgres://me:1/" + secret + "@db/g", "postgres://me:1?" + secret + "@db/g", "postgres://me:%zz" + secret + "@db/g",
		"mysql://me:" + secret + "@db/g", "host=db password=" + secret,
	} {
		dir := t.TempDir()
		d, err := Open(t.Context(), dir, Settings{Graph: place})
		if err == nil {
			err = d.Remember(datastore.Placement{})
			_, contradiction := Open(t.Context(), dir, Settings{Graph: strings.Replace(place, "db/", "other/", 1)})
			if !errors.Is(contradiction, ErrSettings) {
				t.Errorf("%s: another database gave %v", place, contradiction)
			}
			err = errors.Join(err, contradiction)
		}
		saved, _ := os.ReadFile(filepath.Join(dir, settingsFile))
		if shown := string(saved) + err.Error(); strings.Contains(shown, secret) {
			t.Errorf("%s shows its secret in %s", place, shown)
		}
	}
	if _, err := Open(t.Context(), t.TempDir(), Settings{Datastore: "host=db password=" + secret}); !errors.Is(err, ErrSettings) || strings.Contains(err.Error(), secret) {
		t.Errorf("a connection string for a folder: %v", err)
	}
}

func TestAPasswordComesFromItsVariable(t *testing.T) {
	t.Setenv(graphPasswordVariable, "p@ss/word")
	for place, want := range map[string]string{
		"postgres://me@db/g":     "postgres://me:p%40ss%2Fword@db/g",
		"postgres://me:own@db/g": "postgres://me:own@db/g",
		"ws://db/gremlin":        "ws://db/gremlin",
	} {
		if got := withPassword(place, graphPasswordVariable); got != want {
			t.Errorf("%s became %s", place, got)
		}
	}
}
