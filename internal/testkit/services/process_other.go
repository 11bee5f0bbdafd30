//go:build !linux

package services

import "os/exec"

func dieWithParent(*exec.Cmd) {}
