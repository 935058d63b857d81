package test

import (
	"os"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	metavalidation "k8s.io/apimachinery/pkg/apis/meta/v1/validation"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
)

func TestOptionsAreOffUntilAskedFor(t *testing.T) {
	for file, want := range map[string]string{
		minimal: "check.yaml configmap.yaml poddisruptionbudget.yaml service-members.yaml service.yaml statefulset.yaml status.yaml",
		full: "check.yaml configmap.yaml dashboard.yaml networkpolicy.yaml poddisruptionbudget.yaml prometheusrule.yaml " +
			"service-members.yaml service.yaml servicemonitor.yaml statefulset.yaml",
	} {
		if got := render(t, file, "").names(); got != want {
			t.Errorf("%s: got %s", file, got)
		}
	}
}

func TestPodsMeetTheRestrictedStandard(t *testing.T) {
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	must(t, err)
	restricted := api.LevelVersion{Level: api.LevelRestricted, Version: api.LatestVersion()}
	for _, r := range []release{render(t, minimal, ""), render(t, full, "")} {
		for _, pod := range []corev1.PodSpec{r.member().Spec, r.testPod().Spec} {
			if result := policy.AggregateCheckResults(evaluator.EvaluatePod(restricted, &metav1.ObjectMeta{}, &pod)); !result.Allowed {
				t.Error(result.ForbiddenDetail())
			}
			for _, container := range pod.Containers {
				if !*container.SecurityContext.ReadOnlyRootFilesystem || *pod.AutomountServiceAccountToken {
					t.Errorf("%s can write to its image, or has a token for Kubernetes", container.Name)
				}
			}
		}
	}
}

func TestProbesAndScrapesFollowTheCertificate(t *testing.T) {
	for overrides, want := range map[string]string{"": "https", "secrets: {httpCertificate: {name: ''}}": "http"} {
		r := render(t, full, overrides)
		c := r.member().Spec.Containers[0]
		for _, probe := range []*corev1.Probe{c.StartupProbe, c.LivenessProbe, c.ReadinessProbe} {
			if got := string(probe.HTTPGet.Scheme); got != strings.ToUpper(want) {
				t.Errorf("%s is probed over %s, want %s", probe.HTTPGet.Path, got, want)
			}
		}
		if got := *r.objects["servicemonitor.yaml"].(*monitoringv1.ServiceMonitor).Spec.Endpoints[0].Scheme; string(got) != want {
			t.Errorf("scraped over %s, want %s", got, want)
		}
	}
}

func TestSelectorsFindTheMembersAndNothingElse(t *testing.T) {
	const intruder = "podLabels: {app.kubernetes.io/component: other}"
	r, other := render(t, full, intruder), renderChart(t, chartDir, "other", values(t, full, ""))
	service := func(name string) *corev1.Service { return r.objects[name].(*corev1.Service) }
	for name, selector := range map[string]map[string]string{
		"StatefulSet":       r.statefulSet().Spec.Selector.MatchLabels,
		"Service":           service("service.yaml").Spec.Selector,
		"headless Service":  service("service-members.yaml").Spec.Selector,
		"disruption budget": r.objects["poddisruptionbudget.yaml"].(*policyv1.PodDisruptionBudget).Spec.Selector.MatchLabels,
		"anti-affinity":     r.member().Spec.Affinity.PodAntiAffinity.RequiredDuringSchedulingIgnoredDuringExecution[0].LabelSelector.MatchLabels,
	} {
		if !selects(selector, r.member().Labels) || selects(selector, r.testPod().Labels) || selects(selector, other.member().Labels) {
			t.Errorf("the %s selects %v", name, selector)
		}
	}
	monitored := r.objects["servicemonitor.yaml"].(*monitoringv1.ServiceMonitor).Spec.Selector.MatchLabels
	if !selects(monitored, service("service-members.yaml").Labels) || selects(monitored, service("service.yaml").Labels) {
		t.Errorf("the ServiceMonitor selects %v", monitored)
	}
	if name := r.statefulSet().Spec.ServiceName; name != service("service-members.yaml").Name {
		t.Errorf("the StatefulSet's Service is %s", name)
	}
}

func selects(selector, set map[string]string) bool {
	return labels.SelectorFromSet(selector).Matches(labels.Set(set))
}

// A rule with no peers would admit everyone, and Egress with no rules would cut Kafka off.
func TestABareNetworkPolicyAdmitsOnlyTheRelease(t *testing.T) {
	r := render(t, minimal, "networkPolicy: {enabled: true}")
	spec := r.objects["networkpolicy.yaml"].(*networkingv1.NetworkPolicy).Spec
	peers := spec.Ingress[0].From
	if len(spec.PolicyTypes) != 1 || len(peers) != 1 || !selects(peers[0].PodSelector.MatchLabels, r.testPod().Labels) {
		t.Errorf("got %+v", spec)
	}
}

func TestALoneOwnerCanBeEvicted(t *testing.T) {
	r := render(t, minimal, "")
	budget := r.objects["poddisruptionbudget.yaml"].(*policyv1.PodDisruptionBudget).Spec
	if *r.statefulSet().Spec.Replicas != 1 || budget.MaxUnavailable.IntValue() != 1 || *budget.UnhealthyPodEvictionPolicy != policyv1.AlwaysAllow {
		t.Errorf("got %+v", budget)
	}
}

func TestPodsRestartForTheConfigurationAndNotForAStandby(t *testing.T) {
	before := render(t, minimal, "").member()
	for overrides, restarts := range map[string]bool{"config: {latency_target: 5ms}": true, "config: {http: {profiling: true}}": true, "standbys: 2": false} {
		if same := equality.Semantic.DeepEqual(before, render(t, minimal, overrides).member()); same == restarts {
			t.Errorf("%s: want a restart: %v", overrides, restarts)
		}
	}
}

func TestNamesAreValidForAnyRelease(t *testing.T) {
	for _, name := range []string{"hopstream", "a.b", "2024", "true", strings.Repeat("a", 51) + "-b"} {
		r := renderChart(t, chartDir, name, values(t, full, ""))
		for file, object := range r.objects {
			meta := object.(metav1.Object)
			if problems := validation.IsDNS1035Label(meta.GetName()); problems != nil {
				t.Errorf("%s of %s: %v", file, name, problems)
			}
			must(t, metavalidation.ValidateLabels(meta.GetLabels(), nil).ToAggregate())
		}
		if set := r.statefulSet().Name; len(set) > 52 {
			t.Errorf("%s leaves no room for a revision's hash", set)
		}
	}
}

func TestEachSecretIsMountedWhereTheConfigurationLooks(t *testing.T) {
	for role := range values(t, chartDir+"/values.yaml", "")["secrets"].(map[string]any) {
		r := render(t, minimal, "{http: {allowUnauthenticated: false}, secrets: {httpToken: {name: mine}}}\n---\nsecrets: {"+role+": {name: tested}}")
		found := false
		for _, source := range r.member().Spec.Volumes[1].Projected.Sources {
			found = found || source.Secret.Name == "tested"
			for _, item := range source.Secret.Items {
				if path := r.member().Spec.Containers[0].VolumeMounts[1].MountPath + "/" + item.Path; !strings.Contains(r.config(), path+"\n") {
					t.Errorf("%s: no %s in:\n%s", role, path, r.config())
				}
			}
		}
		if !found {
			t.Errorf("%s is not mounted", role)
		}
	}
}

func TestTheDashboardAndTheRulesArriveWhole(t *testing.T) {
	r := render(t, full, "")
	dashboard, err := os.ReadFile(chartDir + "/files/dashboard.json")
	must(t, err)
	if r.objects["dashboard.yaml"].(*corev1.ConfigMap).Data["hopstream.json"] != string(dashboard) {
		t.Error("the dashboard was changed")
	}
	rules, err := os.ReadFile(chartDir + "/files/rules.yaml")
	must(t, err)
	count := 0
	for _, group := range r.objects["prometheusrule.yaml"].(*monitoringv1.PrometheusRule).Spec.Groups {
		count += len(group.Rules)
	}
	if want := strings.Count(string(rules), " expr:"); count != want || count == 0 {
		t.Errorf("got %d rules of %d", count, want)
	}
}
