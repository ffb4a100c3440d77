package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func readmeMatches(t *testing.T, pattern string) (found []string) {
	t.Helper()
	text, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r", ""), -1) {
		found = append(found, m[1])
	}
	if len(found) == 0 {
		t.Fatalf("the README has nothing like %s", pattern)
	}
	return found
}

func TestTheReadmesCommandsRun(t *testing.T) {
	lines := readmeMatches(t, `(?m)^(?:go run \./cmd/)?ballast ([^#\n]*)`)
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for _, line := range lines {
		var args []string
		for _, word := range regexp.MustCompile(`'[^']*'|\S+`).FindAllString(line, -1) {
			args = append(args, strings.Trim(word, "'"))
		}
		var stdout, stderr bytes.Buffer
		if status := run(args, strings.NewReader(""), &stdout, &stderr); status != exitSolved || stdout.Len() == 0 {
			t.Errorf("ballast %s: status %d, %s", line, status, &stderr)
		}
	}
}

func TestTheReadmesProgramPrintsWhatItSays(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("it needs the go command, and a few seconds")
	}
	program := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(program, []byte(readmeMatches(t, "(?s)```go\n(package main.*?)```")[0]), 0o600); err != nil {
		t.Fatal(err)
	}
	want := strings.Join(readmeMatches(t, `fmt\.Printf.* // (.*)`), "\n") + "\n"
	if got, err := exec.CommandContext(t.Context(), "go", "run", program).CombinedOutput(); err != nil || string(got) != want {
		t.Errorf("got %s (%v), want %s", got, err, want)
	}
}
