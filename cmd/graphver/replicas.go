package main

import "github.com/spf13/cobra"

func (a *app) replicaCommands() []*cobra.Command { return nil }
