package test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var update = flag.Bool("update", false, "rewrite what the end-to-end tests read")

const exported = "../../../e2e/testdata/chart/"

// The end-to-end tests run what the chart renders, and need no Helm to do so.
func TestTheEndToEndTestsHaveTheCurrentChart(t *testing.T) {
	rolling := render(t, exported+"values.yaml", "")
	for name, want := range map[string]string{
		"configmap.yaml":      rolling.text["configmap.yaml"],
		"statefulset.yaml":    rolling.text["statefulset.yaml"],
		"service.yaml":        rolling.text["service.yaml"],
		"check.yaml":          rolling.text["check.yaml"],
		"status.yaml":         rolling.text["status.yaml"],
		"minimal-config.yaml": render(t, minimal, "").config(),
		"full-config.yaml":    render(t, full, "").config(),
	} {
		want = "# Rendered from the chart by make render-helm. Do not edit.\n" + want
		path := exported + "rendered/" + name
		if *update {
			must(t, os.WriteFile(path, []byte(want), 0o644))
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is out of date; run make render-helm", name)
		}
	}
}

func TestHelmInstallsThePackagedChart(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command("../../dist.sh", dir, "v1.2.3-rc.1").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	r := renderChart(t, filepath.Join(dir, "hopstream-1.2.3-rc.1.tgz"), "fraud", values(t, full, "image: {tag: ''}"))
	if image := r.member().Spec.Containers[0].Image; image != "registry.example/hopstream:v1.2.3-rc.1" {
		t.Errorf("the image is %s", image)
	}
	if got, want := r.names(), render(t, full, "").names(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
