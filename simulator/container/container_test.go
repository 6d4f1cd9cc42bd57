package container_test

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/testcontainers/testcontainers-go"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/container"
)

func run(t *testing.T, opts ...testcontainers.ContainerCustomizer) (*container.Container, *client.Client) {
	t.Helper()
	sim, err := container.Run(t.Context(), image(t), opts...)
	testcontainers.CleanupContainer(t, sim)
	if err != nil {
		t.Fatal(err)
	}
	control, err := sim.Client(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return sim, control
}

func TestRunFollowsTLS(t *testing.T) {
	t.Parallel()
	for name, option := range map[string]testcontainers.ContainerCustomizer{"option": container.WithTLS(), "flag": testcontainers.WithCmdArgs("--tls")} {
		_, control := run(t, option)
		certificate, err := control.TLSCertificate(t.Context())
		roots := x509.NewCertPool()
		if err != nil || !roots.AppendCertsFromPEM(certificate) {
			t.Fatalf("%s: got %q, %v", name, certificate, err)
		}
		trusting := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
		if _, err := client.New(control.URL(), client.WithHTTPClient(trusting)).MVPDs(t.Context()); err != nil || !strings.HasPrefix(control.URL(), "https://") {
			t.Errorf("%s: %s: %v", name, control.URL(), err)
		}
	}
}

func TestRunServesDefaultOnLoopbackAlsoAfterARestart(t *testing.T) {
	t.Parallel()
	sim, control := run(t)
	wantReason(t, control.URL(), "alice", "Cinema", "entitled")
	if published := docker(t, "port", sim.GetContainerID(), "8080/tcp"); "http://"+published != control.URL() {
		t.Errorf("the port is published on %q, and the URL is %s", published, control.URL())
	}

	if err := errors.Join(sim.Stop(t.Context(), nil), sim.Start(t.Context())); err != nil {
		t.Fatal(err)
	}
	url, err := sim.URL(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	wantReason(t, url, "alice", "Cinema", "entitled")
}

const metadata = `<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="https://sp.example.com">
  <SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
    <AssertionConsumerService index="0" Location="https://sp.example.com/acs" Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"/>
  </SPSSODescriptor>
</EntityDescriptor>`

func TestScenariosOfEveryKindComeWithTheirFiles(t *testing.T) {
	t.Parallel()
	// Only their owner may read these files, and the container's user is another.
	dir, private := t.TempDir(), fs.FileMode(0o600)
	write(t, filepath.Join(dir, "data", "near.csv"), "id,channels\nnear,NewsNow\n", private)
	write(t, filepath.Join(dir, "my tests", "sp.xml"), metadata, private)
	far := write(t, filepath.Join(t.TempDir(), "far.csv"), "id,channels\nfar,NewsNow\n", private)
	file := write(t, filepath.Join(dir, "my tests", "file.yaml"), scenario("File", "zoe")+
		"subscriber_files: [../data/near.csv, "+far+"]\nlogin: {service_providers: [{metadata_file: sp.xml}]}\n", private)
	write(t, filepath.Join(dir, "folder", "a.yaml"), scenario("FolderA", "ann"), private)
	write(t, filepath.Join(dir, "folder", "b.yaml"), scenario("FolderB", "ben"), private)

	_, control := run(t,
		container.WithScenarioFile(file),
		container.WithScenario("minimal"),
		container.WithScenario(`
			version: 1
			mvpd: {id: Inline}
			channels: {NewsNow: {}}
			subscriber_files: [testdata/subscribers.csv]
		`),
		container.WithScenario(`{"version": 1, "mvpd": {"id": "JSON"}}`),
		container.WithScenarioFile(filepath.Join(dir, "folder")),
	)
	summaries, err := control.MVPDs(t.Context())
	var ids []scenarios.MVPDID
	for _, summary := range summaries {
		ids = append(ids, summary.ID)
	}
	if want := []scenarios.MVPDID{"File", "MiniCable", "Inline", "JSON", "FolderA", "FolderB"}; !slices.Equal(ids, want) {
		t.Fatalf("it serves %v (%v), want %v", ids, err, want)
	}
	wantReason(t, control.URL(), "near", "NewsNow", "entitled")
	wantReason(t, control.URL(), "far", "NewsNow", "entitled")
	wantReason(t, summaries[2].URL, "listed", "NewsNow", "entitled")
}

func TestSandboxesBehindTheMappedPortAndTheAdminToken(t *testing.T) {
	t.Parallel()
	_, control := run(t, container.WithAdminToken("s3cret"))
	if response, _ := get(t, control.URL()+"/_sim/mvpds"); response.StatusCode != http.StatusUnauthorized {
		t.Errorf("without the token: %s", response.Status)
	}
	for i := range 10 {
		name := fmt.Sprint("viewer-", i)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sandbox, err := control.CreateSandbox(t.Context(), name, []byte(scenario("Own", name)))
			if err != nil {
				t.Fatal(err)
			}
			summaries, err := sandbox.MVPDs(t.Context())
			if want := control.URL() + "/sandbox/" + name + "/mvpd/Own"; err != nil || len(summaries) != 1 || summaries[0].URL != want {
				t.Fatalf("got %+v (%v), want one MVPD at %s", summaries, err, want)
			}
			wantReason(t, summaries[0].URL, name, "NewsNow", "entitled")
			if journal, err := sandbox.Journal(t.Context(), client.Filter{}); err != nil || len(journal.Entries) != 1 {
				t.Errorf("the sandbox saw %d requests (%v), want 1", len(journal.Entries), err)
			}
		})
	}
}

func TestWithSeed(t *testing.T) {
	t.Parallel()
	_, control := run(t, container.WithSeed(-77))
	if served, err := control.MVPD("ExampleCable").Scenario(t.Context()); !strings.Contains(strings.ReplaceAll(string(served), " ", ""), `"seed":-77`) {
		t.Errorf("it serves %.200s (%v)", served, err)
	}
}

func TestAnInvalidScenarioStartsNoContainer(t *testing.T) {
	t.Parallel()
	file := write(t, filepath.Join(t.TempDir(), "bad.yaml"), scenario("Bad", "zoe")+"packges: {}\nrulez: []\n", 0o644)
	for want, option := range map[string]testcontainers.ContainerCustomizer{
		"bad.yaml:6:1: ":         container.WithScenarioFile(file),
		"inline scenario:2:8: ":  container.WithScenario("version: 1\nmvpd: {idd: X}\n"),
		`did you mean "minimal"`: container.WithScenario("minimel"),
	} {
		sim, err := container.Run(t.Context(), image(t), option)
		testcontainers.CleanupContainer(t, sim)
		if _, ok := errors.AsType[scenarios.Mistakes](err); !ok || sim != nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and %v, want mistakes with %q", sim, err, want)
		}
	}
	sim, err := container.Run(t.Context(), image(t), container.WithScenarioFile("minimal"))
	testcontainers.CleanupContainer(t, sim)
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file with a built-in's name: %v", err)
	}
}

func TestASimulatorThatExitsSaysWhy(t *testing.T) {
	t.Parallel()
	sim, err := container.Run(t.Context(), image(t),
		container.WithScenario(scenario("Twin", "ann")), container.WithScenario(scenario("Twin", "ben")))
	testcontainers.CleanupContainer(t, sim)
	if err == nil || !strings.Contains(err.Error(), `the MVPD id "Twin" is already used`) || strings.Contains(err.Error(), "deadline") {
		t.Errorf("got %v", err)
	}
}
