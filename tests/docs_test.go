package tests_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/discsp/discsp/algorithms/catalog"
)

func manualPages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("../docs/*.md")
	require.NoError(t, err)
	pages := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		pages[path] = string(text)
	}
	return pages
}

// TestTheManualsCommandsWork runs each page's sh blocks, in order, in a folder
// that has the examples. Blocks marked console are long or need several hosts.
func TestTheManualsCommandsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("runs only other processes")
	}
	blocks := regexp.MustCompile("(?ms)^```sh\n(.*?)^```$")
	for path, text := range manualPages(t) {
		var script strings.Builder
		for _, block := range blocks.FindAllStringSubmatch(text, -1) {
			script.WriteString(strings.ReplaceAll(block[1], "go run ./cmd/discsp", "discsp"))
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			command := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-xc", script.String())
			command.Dir = t.TempDir()
			command.Env = append(os.Environ(), "PATH="+filepath.Dir(binary(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
			require.NoError(t, os.CopyFS(filepath.Join(command.Dir, "examples"), os.DirFS("../examples")))
			output, err := command.CombinedOutput()
			assert.NoError(t, err, "%s", output)
		})
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	links := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	pages := manualPages(t)
	for path, text := range pages {
		for _, link := range links.FindAllStringSubmatch(text, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			_, err := os.Stat(target)
			require.NoError(t, err, "in %s", path)
			if link[2] != "" {
				heading := regexp.MustCompile("(?mi)^#+ " + strings.ReplaceAll(link[2], "-", "[- ]") + "$")
				assert.True(t, heading.MatchString(pages[target]), "%s in %s", link[0], path)
			}
		}
	}
}

func TestTheManualNamesEveryAlgorithmAndFlag(t *testing.T) {
	pages := manualPages(t)
	for _, algorithm := range catalog.All() {
		assert.Contains(t, pages["../docs/algorithms.md"], "`"+algorithm.Name+"`")
	}
	flags := regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)`).FindAllStringSubmatch(discsp(t, "solve", "--help").stdout, -1)
	require.NotEmpty(t, flags)
	for _, flag := range flags {
		assert.Contains(t, pages["../docs/command-line.md"], "`"+flag[1])
	}
}
