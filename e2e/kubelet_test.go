package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/child"
)

// These are the parts of Kubernetes' types that decide how a process runs.
type (
	podSpec struct {
		Containers []container
		Volumes    []volume
	}
	container struct {
		Args    []string
		Env     []struct{ Name, Value string }
		EnvFrom []struct {
			ConfigMap named `yaml:"configMapRef"`
		} `yaml:"envFrom"`
		Ports []struct {
			Name   string
			Number int `yaml:"containerPort"`
		}
		Mounts    []mount `yaml:"volumeMounts"`
		Startup   probe   `yaml:"startupProbe"`
		Liveness  probe   `yaml:"livenessProbe"`
		Readiness probe   `yaml:"readinessProbe"`
	}
	mount struct {
		Name string
		Path string `yaml:"mountPath"`
	}
	probe struct {
		Get struct{ Path, Port, Scheme string } `yaml:"httpGet"`
	}
	volume struct {
		Name      string
		ConfigMap named `yaml:"configMap"`
		Projected struct {
			Sources []struct {
				Secret struct {
					Name  string
					Items []struct{ Key, Path string }
				}
			}
		}
	}
	named struct{ Name string }
)

// A kubelet runs pods as plain processes. It changes two things in what it is
// given: paths move under a folder of the pod's own, and addresses to loopback.
type kubelet struct {
	t *testing.T
	// objects holds the entries of the ConfigMaps and Secrets, by name.
	objects map[string]map[string]string
	// services holds the address of a pod behind each Service, by its name and port.
	services map[string]string
}

type pod struct {
	*process
	container
	addresses map[string]string // by the port's name
}

func readManifest(t *testing.T, name string, into any) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata/chart/rendered", name))
	must(t, err)
	must(t, yaml.Unmarshal(text, into))
}

// run starts a pod. A root that an earlier pod had stands for its claimed volume.
func (k *kubelet) run(spec podSpec, root string) *pod {
	k.t.Helper()
	p := &pod{container: spec.Containers[0], addresses: map[string]string{}}
	var listens []string
	for _, port := range p.Ports {
		address, err := child.FreeAddress()
		must(k.t, err)
		p.addresses[port.Name] = address
		listens = append(listens, fmt.Sprint("listen: :", port.Number), "listen: "+address)
	}
	for _, m := range p.Mounts {
		must(k.t, os.MkdirAll(root+m.Path, 0o700))
	}
	for path, content := range k.files(spec) {
		if strings.HasSuffix(path, ".yaml") {
			content = relocate(strings.NewReplacer(listens...).Replace(content), root)
		}
		must(k.t, os.WriteFile(root+path, []byte(content), 0o600))
	}
	cmd := exec.Command(binary)
	for _, arg := range p.Args {
		if before, service, isURL := strings.Cut(arg, "://"); isURL {
			if k.services[service] == "" {
				k.t.Fatalf("%s is no Service", service)
			}
			arg = before + "://" + k.services[service]
		}
		cmd.Args = append(cmd.Args, relocate(arg, root))
	}
	// The image is read-only, so there is no place for temporary files.
	cmd.Dir, cmd.Env = k.t.TempDir(), append(k.environment(p.container), "TMPDIR="+os.DevNull)
	p.process = startCommand(k.t, cmd)
	return p
}

// files returns the content of the mounted ConfigMaps and Secrets, by path.
func (k *kubelet) files(spec podSpec) map[string]string {
	files := map[string]string{}
	for _, m := range spec.Containers[0].Mounts {
		i := slices.IndexFunc(spec.Volumes, func(v volume) bool { return v.Name == m.Name })
		if i < 0 {
			continue // a claim
		}
		for name, content := range k.objects[spec.Volumes[i].ConfigMap.Name] {
			files[m.Path+"/"+name] = content
		}
		for _, source := range spec.Volumes[i].Projected.Sources {
			for _, item := range source.Secret.Items {
				files[m.Path+"/"+item.Path] = k.objects[source.Secret.Name][item.Key]
			}
		}
	}
	return files
}

var absolutePath = regexp.MustCompile(`([ =])/`)

func relocate(text, root string) string { return absolutePath.ReplaceAllString(text, "${1}"+root+"/") }

func (k *kubelet) environment(c container) (env []string) {
	for _, source := range c.EnvFrom {
		for name, value := range k.objects[source.ConfigMap.Name] {
			env = append(env, name+"="+value)
		}
	}
	for _, variable := range c.Env {
		env = append(env, variable.Name+"="+variable.Value)
	}
	return env
}

// status asks the port of a probe. It is 0 without an answer.
func (p *pod) status(of probe, path string, header http.Header) int {
	p.t.Helper()
	request, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, strings.ToLower(of.Get.Scheme)+"://"+p.addresses[of.Get.Port]+path, nil)
	must(p.t, err)
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0
	}
	must(p.t, response.Body.Close())
	return response.StatusCode
}

func (p *pod) passes(probe probe) bool {
	return p.status(probe, probe.Get.Path, http.Header{}) == http.StatusOK
}

// awaitReady probes as Kubernetes does: a pod that has started must stay alive.
func (p *pod) awaitReady() {
	p.t.Helper()
	eventually(p.t, "the startup probe", func() bool { return p.exited.Load() || p.passes(p.Startup) })
	eventually(p.t, "the readiness probe", func() bool {
		if !p.passes(p.Liveness) {
			p.t.Fatal("the liveness probe failed")
		}
		return p.passes(p.Readiness)
	})
}
