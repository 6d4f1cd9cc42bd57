package signin

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed" // for the page and its style
	"encoding/base64"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
)

const submitAtOnce = "document.forms[0].submit()"

// The style and the script stand in the page, so that it is one request and one journal entry. They join the
// template's own text, which html/template would change only by dropping comments: they must have none.
var pages = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Parse(strings.NewReplacer("/*style*/", style, "/*script*/", submitAtOnce).Replace(pageSource)))
})

// contentPolicy has no form-action, which browsers also apply to wherever the service provider redirects
// next, and no frame-ancestors, since brokers show some MVPDs' logins in a frame.
var contentPolicy = "default-src 'none'; base-uri 'none'; img-src data:; style-src " + hashSource(style) + "; script-src " + hashSource(submitAtOnce)

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// page is the data of every template.
type page struct {
	MVPD, Proxy, Title, Message string
	Action                      string
	Hidden, Details             []Detail

	Username string
	Offers   []offer
	// Others counts the subscribers that have no button, and Example is one of them, if it has the default password.
	Others  int
	Example string
}

// ValueAttribute leaves plus signs alone. html/template would escape them, and so break base64 for scripts that cut it out of the page.
func (d Detail) ValueAttribute() template.HTMLAttr {
	return template.HTMLAttr(`value="` + template.HTMLEscapeString(d.Value) + `"`)
}

func (v *Visit) show(status int, name string, p page) {
	p.MVPD = cmp.Or(p.MVPD, v.Scenario.MVPD.Name)
	var body bytes.Buffer
	if err := pages().ExecuteTemplate(&body, name, p); err != nil {
		v.Refuse(http.StatusInternalServerError, "The page could not be made: "+err.Error())
		return
	}
	v.Header().Set("Content-Security-Policy", contentPolicy)
	v.Header().Set("X-Content-Type-Options", "nosniff")
	v.Header().Set("Cache-Control", "no-store")
	v.Answer(status, "text/html; charset=utf-8", body.Bytes())
}

func (v *Visit) showForm(demand Demand, problem string) {
	v.Entry.Note = cmp.Or(problem, "Showed the login form.")
	p := page{
		Title: "Sign in", Message: problem, Username: v.entered.Get("username"),
		Action: v.action(demand.Path), Hidden: []Detail{{carrier, v.Raw}},
		Details: slices.DeleteFunc(append(demand.Details, Detail{"Your address", v.Entry.IP.String()}), func(d Detail) bool { return d.Value == "" }),
	}
	if demand.Proxied != nil {
		p.MVPD, p.Proxy = demand.Proxied.Name, v.Scenario.MVPD.Name
	}
	for _, subscriber := range offered(v.Scenario) {
		p.Offers = append(p.Offers, offerOf(v.Scenario, &subscriber))
	}
	p.Others = v.Scenario.Subscribers.Len() - len(p.Offers)
	for subscriber := range v.Scenario.Subscribers.All(len(p.Offers)) {
		if subscriber.Password == subscribers.DefaultPassword {
			p.Example = subscriber.Username
		}
		break
	}
	v.show(http.StatusOK, "form", p)
}

// Reject tells the developer what is wrong with a request, on a page and in the journal.
func (v *Visit) Reject(why error) {
	v.Entry.Note = "Refused: " + why.Error() + "."
	v.show(http.StatusBadRequest, "refusal", page{Title: "Request refused", Message: v.Entry.Note})
}

// Post makes the browser post fields to a checked URL.
func (v *Visit) Post(target string, fields ...Detail) {
	v.show(http.StatusOK, "post", page{Title: "One moment", Action: target, Hidden: fields})
}

// ShowSignedOut ends a logout that has nowhere to return to. The advice is for the developer.
func (v *Visit) ShowSignedOut(advice string) {
	v.show(http.StatusOK, "signed-out", page{Title: "You are signed out", Message: advice})
}
