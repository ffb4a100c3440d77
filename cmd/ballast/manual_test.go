package main

import (
	"bytes"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// jobPages each open with a whole program.
var jobPages = []string{"gonum", "fit", "minimize", "programs", "subproblems", "sparse"}

const mostProgramLines = 25

// moduleFile returns a file of the module, with Unix line ends.
func moduleFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../..", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

// readManual returns the text of each page, by its path in the module.
func readManual(t *testing.T) map[string]string {
	t.Helper()
	files, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{"README.md": moduleFile(t, "README.md")}
	for _, file := range files {
		name := "docs/" + filepath.Base(file)
		pages[name] = moduleFile(t, name)
	}
	return pages
}

// enterCopyOfExamples moves to a new folder outside the module, which has what the manual's paths refer to.
func enterCopyOfExamples(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

func TestTheManualsCommandsRun(t *testing.T) {
	pages := readManual(t)
	enterCopyOfExamples(t)
	command, word := regexp.MustCompile(`(?m)^(?:go run \./cmd/)?ballast ([^#\n]*)`), regexp.MustCompile(`'[^']*'|\S+`)
	if !command.MatchString(pages["README.md"]) {
		t.Error("the README has no command")
	}
	for name, text := range pages {
		for _, line := range command.FindAllStringSubmatch(text, -1) {
			var args []string
			for _, quoted := range word.FindAllString(line[1], -1) {
				args = append(args, strings.Trim(quoted, "'"))
			}
			var stdout, stderr bytes.Buffer
			if status := run(args, strings.NewReader(""), &stdout, &stderr); status != exitSolved || stdout.Len() == 0 {
				t.Errorf("%s: %s: status %d, %s", name, line[0], status, &stderr)
			}
		}
	}
}

// manualProgram is a block of Go that begins with "package main", and the block of text that follows it.
type manualProgram struct{ name, source, output string }

func manualPrograms(t *testing.T) (programs []manualProgram) {
	t.Helper()
	blocks := regexp.MustCompile("```go\n(package main\n[^`]*)```\n\n```text\n([^`]*)```")
	for name, text := range readManual(t) {
		name = strings.TrimSuffix(path.Base(name), ".md")
		found := blocks.FindAllStringSubmatch(text, -1)
		if len(found) != strings.Count(text, "package main") {
			t.Errorf("%s has a program that is not followed by its output", name)
		}
		for i, m := range found {
			programs = append(programs, manualProgram{fmt.Sprintf("%s-%d", name, i+1), m[1], m[2]})
		}
	}
	return programs
}

func TestEachJobsPageOpensWithAShortProgram(t *testing.T) {
	for _, name := range jobPages {
		if _, block, _ := strings.Cut(moduleFile(t, "docs/"+name+".md"), "```"); !strings.HasPrefix(block, "go\npackage main\n") {
			t.Errorf("%s does not open with a program", name)
		}
	}
	for _, p := range manualPrograms(t) {
		if lines := strings.Count(p.source, "\n"); lines > mostProgramLines {
			t.Errorf("%s has %d lines, which is over %d", p.name, lines, mostProgramLines)
		}
		if formatted, err := format.Source([]byte(p.source)); err != nil || string(formatted) != p.source {
			t.Errorf("%s is not as gofmt leaves it (%v):\n%s", p.name, err, formatted)
		}
	}
}

// The programs are built in a module of their own, so they can reach only what is public. It has this module's
// requirements, which are in the cache already, and so needs no network.
func TestTheManualsProgramsPrintWhatItSays(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("it needs the go command, and a few seconds")
	}
	const module = "github.com/ballast/ballast"
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{
		"go.sum": moduleFile(t, "go.sum"),
		"go.mod": strings.Replace(moduleFile(t, "go.mod"), module, "example.com/manual", 1) +
			fmt.Sprintf("\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, root),
	}
	programs := manualPrograms(t)
	for _, p := range programs {
		files[filepath.Join(p.name, "main.go")] = p.source
	}
	enterCopyOfExamples(t)
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", "bin/", "./...")
	build.Env = append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, p := range programs {
		got, err := exec.CommandContext(t.Context(), filepath.Join("bin", p.name)).CombinedOutput()
		if err != nil || string(got) != p.output {
			t.Errorf("%s printed\n%s(%v), and the manual says\n%s", p.name, got, err, p.output)
		}
	}
}

// anchors returns what GitHub makes of a page's headings.
func anchors(text string) (found []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(text, -1) {
		found = append(found, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return found
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages, links := readManual(t), regexp.MustCompile(`\]\(([\w./-]*)(?:#([^)]*))?\)`)
	for name, text := range pages {
		for _, link := range links.FindAllStringSubmatch(text, -1) {
			target, anchor := name, link[2]
			if link[1] != "" {
				target = path.Join(path.Dir(name), link[1])
			}
			if _, err := os.Stat(filepath.Join("../..", target)); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s: %s has no heading #%s", name, target, anchor)
			}
		}
	}
}
