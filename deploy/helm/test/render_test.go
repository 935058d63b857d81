// Package test lints and renders the chart with Helm's own packages. It is a
// module apart, to keep Helm and Kubernetes out of hopstream's dependencies.
package test

import (
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/engine"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/client-go/kubernetes/scheme"
)

const (
	chartDir = "../hopstream"
	minimal  = chartDir + "/ci/minimal-values.yaml"
	full     = chartDir + "/ci/full-values.yaml"
)

// strict refuses unknown and repeated fields, as the API server does.
var strict = func() runtime.Decoder {
	if err := monitoringv1.AddToScheme(scheme.Scheme); err != nil {
		panic(err)
	}
	return serializer.NewCodecFactory(scheme.Scheme, serializer.EnableStrict).UniversalDeserializer()
}()

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// values reads a file, and lays some YAML over it as a second --values would.
func values(t *testing.T, file, overrides string) map[string]any {
	t.Helper()
	text, err := os.ReadFile(file)
	must(t, err)
	merged, err := loader.LoadValues(strings.NewReader(string(text) + "\n---\n" + overrides + "\n"))
	must(t, err)
	return merged
}

// template is helm template. It returns each file that is not empty, by its base name.
func template(t *testing.T, chartPath, release string, values map[string]any) (map[string]string, error) {
	t.Helper()
	chart, err := loader.Load(chartPath)
	must(t, err)
	options := common.ReleaseOptions{Name: release, Namespace: "risk", Revision: 1, IsInstall: true}
	all, err := util.ToRenderValues(chart, values, options, nil)
	if err != nil {
		return nil, err
	}
	rendered, err := engine.Engine{}.RenderWithContext(t.Context(), chart, all)
	files := map[string]string{}
	for name, text := range rendered {
		if strings.TrimSpace(text) != "" {
			files[path.Base(name)] = text
		}
	}
	return files, err
}

// A release is a rendered chart, by the names of its templates.
type release struct {
	text    map[string]string
	objects map[string]runtime.Object
}

func render(t *testing.T, file, overrides string) release {
	t.Helper()
	return renderChart(t, chartDir, "fraud", values(t, file, overrides))
}

func renderChart(t *testing.T, chartPath, name string, values map[string]any) release {
	t.Helper()
	files, err := template(t, chartPath, name, values)
	must(t, err)
	r := release{files, map[string]runtime.Object{}}
	for name, text := range files {
		if name == "NOTES.txt" {
			continue
		}
		if strings.Contains(text, "\n---") {
			t.Fatalf("%s has a second document, which would go unchecked", name)
		}
		if r.objects[name], _, err = strict.Decode([]byte(text), nil, nil); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, text)
		}
	}
	return r
}

func (r release) names() string { return strings.Join(slices.Sorted(maps.Keys(r.objects)), " ") }

func (r release) statefulSet() *appsv1.StatefulSet {
	return r.objects["statefulset.yaml"].(*appsv1.StatefulSet)
}

func (r release) member() corev1.PodTemplateSpec { return r.statefulSet().Spec.Template }

func (r release) testPod() *corev1.Pod { return r.objects["check.yaml"].(*corev1.Pod) }

func (r release) config() string {
	return r.objects["configmap.yaml"].(*corev1.ConfigMap).Data["hopstream.yaml"]
}
