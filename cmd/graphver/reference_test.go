package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

const referencePath = "../../docs/commands.md"

func TestCommandReference(t *testing.T) {
	root := new(app).rootCommand()
	var page strings.Builder
	fmt.Fprintf(&page, "# Commands\n\n<!-- Generated from the flags by `make docs`. -->\n\n%s\n\n", root.Long)
	fmt.Fprintf(&page, "`graphver --version` names the release, and `graphver completion bash` (or zsh, fish, powershell) prints shell completion.\n\n")
	fmt.Fprintf(&page, "## Flags of every command\n\n```text\n%s```\n", root.PersistentFlags().FlagUsagesWrapped(referenceWidth))
	for _, cmd := range root.Commands() {
		describeCommand(&page, cmd)
	}
	if *update {
		if err := os.WriteFile(referencePath, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if committed, err := os.ReadFile(referencePath); err != nil || strings.ReplaceAll(string(committed), "\r", "") != page.String() {
		t.Errorf("%s is out of date (%v); run `make docs`", referencePath, err)
	}
}

const referenceWidth = 110

func describeCommand(page *strings.Builder, cmd *cobra.Command) {
	fmt.Fprintf(page, "\n## %s\n\n`%s`\n\n%s.\n", strings.TrimPrefix(cmd.CommandPath(), "graphver "), strings.TrimSuffix(cmd.UseLine(), " [flags]"), cmd.Short)
	if cmd.Long != "" {
		fmt.Fprintf(page, "\n%s\n", cmd.Long)
	}
	if cmd.Example != "" {
		fmt.Fprintf(page, "\n```sh%s\n```\n", strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n"))
	}
	if flags := cmd.LocalFlags().FlagUsagesWrapped(referenceWidth); flags != "" {
		fmt.Fprintf(page, "\n```text\n%s```\n", flags)
	}
	for _, child := range cmd.Commands() {
		describeCommand(page, child)
	}
}
