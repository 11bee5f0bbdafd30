package deploy

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/graphver/graphver/internal/datastore"
	"github.com/graphver/graphver/internal/durable"
	"github.com/graphver/graphver/internal/fault"
)

const (
	settingsFile   = "graphver.toml"
	settingsFormat = 1
	settingsHeader = "# This store's settings. Edit the retention here; `graphver migrate` changes the graph, layout and state.\n"

	defaultGraph  = "sqlite:graph.db"
	defaultRetain = 3
)

var (
	layouts = []string{"timeslice", "labels"}
	states  = []string{"split", "proxy"}
)

// ErrSettings is matched by the refusal of a setting that is malformed or that
// contradicts the store.
var ErrSettings = errors.New("bad setting")

type settingError string

func (e settingError) Error() string { return string(e) }
func (e settingError) Unwrap() error { return ErrSettings }

func badSetting(format string, args ...any) error { return settingError(fmt.Sprintf(format, args...)) }

// Settings describe a deployment. As a request, a zero field means "as remembered,
// or else the default".
type Settings struct {
	Layout string `toml:"layout"`
	State  string `toml:"state"`
	Graph  string `toml:"graph"`
	// Datastore and Journal are empty where they are in the store folder.
	Datastore  string    `toml:"datastore,omitempty"`
	Journal    string    `toml:"journal,omitempty"`
	Retain     int       `toml:"retain"`
	SpareLabel *bool     `toml:"spare_label"`
	RetainFor  *Duration `toml:"retain_for"`
	Grace      *Duration `toml:"grace"`
	// Agreed is the fingerprint of the shared settings as the table last had them, by
	// which an edit here is told from a change made on another machine.
	Agreed string `toml:"agreed,omitempty"`
}

type settingsDocument struct {
	Format int `toml:"format"`
	Settings
}

func loadSettings(dir string) (s Settings, found bool, err error) {
	path := filepath.Join(dir, settingsFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return s, false, nil
	}
	if err != nil {
		return s, false, fmt.Errorf("open the store: %w", err)
	}
	var document settingsDocument
	meta, decodeErr := toml.Decode(string(text), &document)
	if err := fault.CheckFormat(path, document.Format, settingsFormat); err != nil {
		return s, false, err
	}
	if unknown := meta.Undecoded(); decodeErr == nil && len(unknown) > 0 {
		decodeErr = fmt.Errorf("there is no setting %q", unknown[0])
	}
	if decodeErr == nil && document.Retain < 1 {
		decodeErr = errors.New("retain must be at least 1")
	}
	if decodeErr == nil {
		document.Settings, decodeErr = document.normalised()
	}
	if decodeErr != nil {
		return s, false, fmt.Errorf("read %s: %s", path, decodeErr.Error())
	}
	return document.Settings, true, nil
}

// encode leaves out secrets.
func (s Settings) encode() ([]byte, error) {
	s.Graph, s.Datastore = withoutSecrets(s.Graph), withoutSecrets(s.Datastore)
	text, err := toml.Marshal(settingsDocument{settingsFormat, s})
	return append([]byte(settingsHeader), text...), err
}

func (s Settings) save(dir string) error {
	text, err := s.encode()
	if err == nil {
		err = durable.Replace(filepath.Join(dir, settingsFile), text)
	}
	if err != nil {
		return fmt.Errorf("remember the store's settings: %w", err)
	}
	return nil
}

// normalised checks each setting, and gives each place one spelling.
func (s Settings) normalised() (_ Settings, err error) {
	switch {
	case s.Layout != "" && !slices.Contains(layouts, s.Layout):
		return s, badSetting("--layout is timeslice or labels, not %q", s.Layout)
	case s.State != "" && !slices.Contains(states, s.State):
		return s, badSetting("--state is split or proxy, not %q", s.State)
	}
	if s.Graph, err = graphURL(s.Graph); err != nil {
		return s, err
	}
	if s.Datastore, err = folderOrURL("datastore", s.Datastore, "dynamodb", "postgres", "postgresql"); err != nil {
		return s, err
	}
	s.Journal, err = folderOrURL("journal", s.Journal, "s3")
	return s, err
}

// over fills the zero fields of s from base.
func (s Settings) over(base Settings) Settings {
	return Settings{
		Layout: cmp.Or(s.Layout, base.Layout), State: cmp.Or(s.State, base.State), Graph: cmp.Or(s.Graph, base.Graph),
		Datastore: cmp.Or(s.Datastore, base.Datastore), Journal: cmp.Or(s.Journal, base.Journal), Retain: cmp.Or(s.Retain, base.Retain),
		SpareLabel: cmp.Or(s.SpareLabel, base.SpareLabel), RetainFor: cmp.Or(s.RetainFor, base.RetainFor), Grace: cmp.Or(s.Grace, base.Grace),
		Agreed: cmp.Or(s.Agreed, base.Agreed),
	}
}

func defaults() Settings {
	return Settings{
		Layout: layouts[0], State: states[0], Graph: defaultGraph, Retain: defaultRetain,
		SpareLabel: new(false), RetainFor: new(Duration), Grace: new(Duration),
	}
}

func (s Settings) placement() datastore.Placement {
	return datastore.Placement{Graph: withoutSecrets(s.Graph), Layout: s.Layout, State: s.State}
}

func settingsOf(p datastore.Placement) Settings {
	return Settings{Graph: p.Graph, Layout: p.Layout, State: p.State}
}

// contradicts refuses a request that differs from what is kept. With nothing kept, any will do.
func (s Settings) contradicts(kept Settings, dir string) error {
	if kept == (Settings{}) {
		return nil
	}
	const migrate = "`graphver migrate` changes it"
	edit := "edit " + filepath.Join(dir, settingsFile)
	err := cmp.Or(
		contradiction("layout", s.Layout, kept.Layout, migrate),
		contradiction("state", s.State, kept.State, migrate),
		contradiction("graph", placeOf(s.Graph), placeOf(kept.Graph), migrate),
	)
	if err != nil || kept.Retain == 0 {
		return err
	}
	return cmp.Or(
		contradiction("journal", placeOf(s.Journal), placeOf(kept.Journal), "if you have moved it, "+edit),
		contradiction("retain", spelled(s.Retain != 0, &s.Retain), fmt.Sprint(kept.Retain), "to change it, "+edit),
		contradiction("spare-label", spelled(s.SpareLabel != nil, s.SpareLabel), fmt.Sprint(*kept.SpareLabel), "to change it, "+edit),
	)
}

func spelled[T int | bool](given bool, value *T) string {
	if !given {
		return ""
	}
	return fmt.Sprint(*value)
}

func contradiction(flag, given, kept, advice string) error {
	if given == "" || given == kept {
		return nil
	}
	return badSetting("--%s %s contradicts this store, which has %s; %s", flag, given, cmp.Or(kept, "it in the store folder"), advice)
}
