package paths

import (
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const anyApp = "https://app.example.com/done"

// elsewhere is the path of a fault that applies to no authorization, at the first of its endpoints that will do.
func (s *search) elsewhere(w *witness, f *scenarios.Fault) (path client.Path) {
	for _, endpoint := range f.When.Endpoint {
		if endpoint == scenarios.EndpointSAML || endpoint == scenarios.EndpointOAuth {
			path = s.atLogin(w, f, endpoint)
		} else {
			path = s.atBroker(w, f, endpoint)
		}
		path.Reachable = path.HTTP != nil
		if path.Reachable {
			path.Endpoint = endpoint
			break
		}
	}
	if path.Reachable && w.device != "" {
		// Registering and getting a token need no device, but may name one.
		path.HTTP[len(path.HTTP)-1].Headers["AP-Device-Identifier"] = fingerprint(w.device)
	}
	if !path.Reachable || f.When.IP == nil {
		return path
	}
	path.IP = w.ip
	for i := range path.HTTP {
		if path.HTTP[i].Headers == nil {
			path.HTTP[i].Headers = map[string]string{}
		}
		path.HTTP[i].Headers["X-Forwarded-For"] = w.ip.String()
	}
	return path
}

func asksWho(w *scenarios.When) bool {
	return w.Subscriber != nil || w.Package != nil || w.Zip != nil || w.Status != nil || w.Attributes != nil
}

func asksWhat(w *scenarios.When) bool { return w.Resource != nil || w.Rating != nil }

// postForm takes the rest as text that is encoded already, since a {name} must stay as it is.
func postForm(target string, form url.Values, rest string, keep ...string) client.PathRequest {
	return client.PathRequest{
		Method: http.MethodPost, URL: target, Body: form.Encode() + rest, Keep: keep,
		Headers: map[string]string{"Content-Type": "application/x-www-form-urlencoded"},
	}
}
