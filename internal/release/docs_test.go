package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/graphver/graphver/fixtures"
)

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func pages(t *testing.T) []string {
	found, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	must(t, err)
	return append(found, filepath.Join(root, "README.md"))
}

var sessionBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// In a console block, a line that starts with "$ " is a command, and what follows is its output.
func TestConsoleBlocksRunAsShown(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	for _, page := range []string{"README.md", "docs/layouts.md"} {
		dir := t.TempDir()
		must(t, os.CopyFS(filepath.Join(dir, "fixtures"), fixtures.Batches))
		blocks := sessionBlock.FindAllStringSubmatch(read(t, filepath.Join(root, page)), -1)
		if len(blocks) == 0 {
			t.Errorf("%s has no console block", page)
		}
		for _, block := range blocks {
			for _, exchange := range strings.Split("\n"+block[1], "\n$ ")[1:] {
				line, want, _ := strings.Cut(exchange, "\n")
				cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
				cmd.Dir, cmd.Env = dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
				if got, err := cmd.CombinedOutput(); err != nil || strings.TrimSpace(string(got)) != strings.TrimSpace(want) {
					t.Fatalf("%s: %s\ngave (%v)\n%s\nand not\n%s", page, line, err, got, want)
				}
			}
		}
	}
}

func TestLinksLeadSomewhereAndEveryPageIsListed(t *testing.T) {
	link, code := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	readme := read(t, filepath.Join(root, "README.md"))
	for _, page := range pages(t) {
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil || match[2] != "" && !hasHeading(read(t, target), match[2]) {
				t.Errorf("%s has the dead link %s", page, match[0])
			}
		}
	}
}

func hasHeading(page, anchor string) bool {
	dropped := regexp.MustCompile(`[^a-z0-9 _-]`)
	for line := range strings.Lines(page) {
		title := strings.TrimSpace(dropped.ReplaceAllString(strings.ToLower(line), ""))
		if strings.HasPrefix(line, "#") && strings.ReplaceAll(title, " ", "-") == anchor {
			return true
		}
	}
	return false
}

// Most commands in the docs and the deployment examples need servers or files of
// the reader's own. At least their subcommands and flags must exist.
func TestEveryCommandShownHasItsFlags(t *testing.T) {
	examples, err := filepath.Glob(filepath.Join(root, "deploy", "*", "*"))
	must(t, err)
	command := regexp.MustCompile("(?m)(?:(?:^|[$|&] |`|bin/)graphver |args: \\[)([a-z]+)([^|`\n]*)")
	flag, help, s := regexp.MustCompile(` (--[a-z-]+)`), map[string]string{}, store{t, t.TempDir()}
	for _, page := range append(pages(t), examples...) {
		for _, match := range command.FindAllStringSubmatch(read(t, page), -1) {
			words := []string{match[1]}
			if next := strings.Fields(match[2]); match[1] == "algo" && len(next) > 0 {
				words = append(words, next[0])
			}
			name := strings.Join(words, " ")
			for _, used := range flag.FindAllStringSubmatch(match[2], -1) {
				if help[name] == "" {
					help[name] = s.run(append(words, "--help")...)
				}
				if !strings.Contains(help[name], " "+used[1]+" ") {
					t.Errorf("%s: graphver %s has no flag %s", page, name, used[1])
				}
			}
		}
	}
	if len(help) < 10 {
		t.Errorf("only %d commands were found in the docs", len(help))
	}
}
