package restv2

import (
	"crypto/sha256"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// LogoPath is where a logoUrl starts. The MVPD's id and .png follow.
const LogoPath = "/broker/logos/"

// Logo draws an MVPD's name on a colour of its own. It is a PNG, since TV and phone apps cannot show SVG.
func Logo(w http.ResponseWriter, mvpds broker.Directory, id scenarios.MVPDID) {
	mvpd, err := mvpds.Find("", id)
	if err != nil || mvpd == nil {
		http.Error(w, "no MVPD has this id", http.StatusNotFound)
		return
	}
	const width, height, letters, baseline = 112, 33, 15, 21
	hash := sha256.Sum256([]byte(strings.ToLower(string(id))))
	logo := image.NewPaletted(image.Rect(0, 0, width, height), color.Palette{color.RGBA{hash[0] / 2, hash[1] / 2, hash[2] / 2, 0xff}, color.White})
	name := []rune(mvpd.Name)
	text := string(name[:min(len(name), letters)])
	pen := font.Drawer{Dst: logo, Src: image.White, Face: basicfont.Face7x13}
	pen.Dot = fixed.P((width-pen.MeasureString(text).Round())/2, baseline)
	pen.DrawString(text)
	w.Header().Set("Content-Type", "image/png")
	_ = png.Encode(w, logo) // a client that has left is owed nothing
}
