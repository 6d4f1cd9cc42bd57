package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/script"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const nginxConfig = `daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
  access_log off;
  client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  server {
    listen %s;
    location /tve/ { proxy_pass %s/; proxy_redirect off; proxy_buffer_size 32k; proxy_buffers 4 32k; %s }
  }
}`

func TestALoginAndADecisionThroughNginx(t *testing.T) {
	t.Parallel()
	nginx, err := exec.LookPath("nginx")
	if err != nil {
		t.Skip("nginx is not installed")
	}
	for name, headers := range map[string]string{
		"X-Forwarded": "proxy_set_header Host $host; proxy_set_header X-Forwarded-Port $server_port; proxy_set_header X-Forwarded-Prefix /tve;",
		"Forwarded":   `proxy_set_header Forwarded 'host="$http_host";proto=$scheme'; proxy_set_header X-Forwarded-Prefix /tve/;`,
		"public URL":  "proxy_set_header Host $host;",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			free, err := net.Listen("tcp", "127.0.0.1:0")
			testkit.Must(t, err)
			base, config := "http://"+free.Addr().String()+"/tve", simulator.Config{}
			if name == "public URL" {
				config.PublicURL = base
			}
			sim, dir := simtest.StartWith(t, config), t.TempDir()
			testkit.Must(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConfig, free.Addr(), sim.URL, headers), 0o600))
			testkit.Must(t, free.Close())
			proxy := exec.CommandContext(t.Context(), nginx, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
			proxy.Stderr = t.Output()
			testkit.Must(t, proxy.Start())
			t.Cleanup(func() { _ = proxy.Wait() }) // it ends by a signal
			testkit.Until(t, "nginx answers", func() bool { return testkit.Call(t, "GET", base+"/healthz", "").Status == 200 })

			metadata := testkit.Call(t, "GET", base+"/saml/metadata", "").Expect(t, 200, `Location="`+base+`/xacml"`).Body
			for _, found := range regexp.MustCompile(`http://127[^"<]*`).FindAllString(metadata, -1) {
				if !strings.HasPrefix(found, base+"/") {
					t.Errorf("the metadata has %s", found)
				}
			}
			demo, err := scenarios.Loader{}.Load("demo-upgrade")
			testkit.Must(t, err)
			var story strings.Builder
			report, err := script.Player{URL: base, Sandbox: "box", Story: &story, Wire: true}.Play(t.Context(), demo)
			if err != nil || len(report.Mismatches) > 0 || strings.Contains(story.String(), "Location: "+sim.URL) {
				t.Errorf("%v, %v:\n%s", err, report.Mismatches, &story)
			}
		})
	}
}
